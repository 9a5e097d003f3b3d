#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "isobandit/detail/bits.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Up to 64 values compared with a threshold. Every threshold in [highest_below, lowest_above)
/// gives the same comparison.
struct Comparison {
  std::uint64_t above = 0;  ///< Bit i is set if value i is strictly above the threshold.
  double highest_below = -infinity;
  double lowest_above = infinity;
};

/// The weight of up to 64 values, in whole units.
struct Weighing {
  std::int64_t above = 0;
  std::int64_t total = 0;
};

/// Added to a double below 2^52, this leaves the nearest integer in the low bits.
inline constexpr double rounding_shift = 0x1p52;

inline std::int64_t to_units(double weight, double scale) {
  return bit_cast<std::int64_t>((weight * scale) + rounding_shift) -
         bit_cast<std::int64_t>(rounding_shift);
}

namespace portable {

inline Comparison compare(const double* values, std::size_t count, double threshold) {
  // Each value is written to both lists and kept in one: a branch here would be a coin toss.
  std::array<double, word_size> lows;   // NOLINT(*-member-init): written before it is read
  std::array<double, word_size> highs;  // NOLINT(*-member-init)
  std::size_t high_count = 0;
  Comparison result;
  for (std::size_t i = 0; i < count; ++i) {
    const auto above = static_cast<std::size_t>(values[i] > threshold);
    lows[i - high_count] = values[i];
    highs[high_count] = values[i];
    high_count += above;
    result.above |= std::uint64_t{above} << i;
  }
  for (std::size_t i = 0; i < count - high_count; ++i) {
    result.highest_below = std::max(result.highest_below, lows[i]);
  }
  for (std::size_t i = 0; i < high_count; ++i) {
    result.lowest_above = std::min(result.lowest_above, highs[i]);
  }
  return result;
}

inline Weighing weigh(const double* weights, std::size_t count, std::uint64_t above, double scale) {
  Weighing result;
  for (std::size_t i = 0; i < count; ++i) {
    const std::int64_t units = to_units(weights[i], scale);
    result.above += units * static_cast<std::int64_t>((above >> i) & 1U);
    result.total += units;
  }
  return result;
}

}  // namespace portable
}  // namespace isobandit::detail
