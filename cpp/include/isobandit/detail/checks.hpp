#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <sstream>
#include <stdexcept>

#include "isobandit/detail/bits.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Keeps counts, scaled by the denominator of tau, inside 64 bits.
inline constexpr std::size_t max_rows = std::size_t{1} << 30U;

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  std::ostringstream message;
  message.precision(15);
  (message << ... << parts);
  throw std::invalid_argument(message.str());
}

inline bool are_finite(Values values) {
  // Only an exponent of all ones carries into the sign bit. With no branch, the loop vectorises.
  std::uint64_t carries = 0;
  for (const double value : values) {
    carries |= (bit_cast<std::uint64_t>(value) & ~sign_bit) + (std::uint64_t{1} << 52U);
  }
  return (carries & sign_bit) == 0;
}

inline void require_finite(const char* name, Values values) {
  if (values.size() > max_rows) {
    refuse(name, " has ", values.size(), " values; the limit is ", max_rows);
  }
  if (are_finite(values)) return;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) refuse(name, " must be finite, but ", name, '[', i, "] is nan");
    if (std::isinf(values[i])) {
      refuse(name, " must be finite, but ", name, '[', i, "] is ", values[i]);
    }
  }
}

inline void require_same_length(const char* name, Values values, Values y) {
  if (values.size() != y.size()) {
    refuse(name, " and y must have the same length, got ", values.size(), " and ", y.size());
  }
}

inline void require_curve(Values knots, Values values) {
  require_finite("knots", knots);
  for (std::size_t i = 1; i < knots.size(); ++i) {
    if (knots[i] <= knots[i - 1]) {
      refuse("knots must increase strictly, but knots[", i, "] is ", knots[i]);
    }
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) refuse("values[", i, "] is nan");
  }
}

/// None at all stand for counts of 1.
inline void require_counts(Values counts, Values y) {
  if (counts.empty()) return;
  require_same_length("counts", counts, y);
  constexpr double most = sizeof(std::size_t) < 8 ? 1e9 : 1e15;
  double total = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (!(counts[i] >= 0 && counts[i] == std::floor(counts[i]))) {
      refuse("counts must be whole and not negative, but counts[", i, "] is ", counts[i]);
    }
    total += counts[i];
  }
  if (total == 0 || total > most)
    refuse("counts must sum to between 1 and ", most, ", got ", total);
}

inline void require_probability(const char* name, double value) {
  if (!(value > 0 && value < 1)) refuse(name, " must be strictly between 0 and 1, got ", value);
}

inline void require_positive(const char* name, double value) {
  if (!(value > 0 && value < infinity)) refuse(name, " must be positive and finite, got ", value);
}

inline void require_valid(Bounds bounds) {
  if (!(bounds.lower <= bounds.upper && bounds.lower < infinity && bounds.upper > -infinity)) {
    refuse("bounds must be (lower, upper) with a finite number between them, got (", bounds.lower,
           ", ", bounds.upper, ')');
  }
}

}  // namespace isobandit::detail
