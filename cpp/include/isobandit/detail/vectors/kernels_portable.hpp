#pragma once

#include <algorithm>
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

/// The bits of a double, as an integer that rises with it.
inline std::int64_t in_order(std::int64_t bits) {
  const auto plain = static_cast<std::uint64_t>(bits);
  const std::uint64_t all_if_negative = 0 - (plain >> 63U);
  return static_cast<std::int64_t>(plain ^ (all_if_negative >> 1U));
}

inline Comparison compare(const double* values, std::size_t count, double threshold) {
  // A branch here would be a coin toss. So distances are counted upwards from just past the
  // threshold, and wrap around: the least is the lowest above, and the most is the highest below.
  const std::int64_t limit = in_order(bit_cast<std::int64_t>(threshold + 0.0));
  const std::uint64_t origin = static_cast<std::uint64_t>(limit) + 1;
  std::uint64_t least = ~std::uint64_t{0};
  std::uint64_t most = 0;
  Comparison result;
  for (std::size_t i = count; i-- > 0;) {
    const std::int64_t key = in_order(bit_cast<std::int64_t>(values[i]));
    const std::uint64_t distance = static_cast<std::uint64_t>(key) - origin;
    least = (std::min)(least, distance);
    most = (std::max)(most, distance);
    result.above = (2 * result.above) + (key > limit ? 1 : 0);
  }
  const auto value_at = [origin](std::uint64_t distance) {
    return bit_cast<double>(in_order(bit_cast<std::int64_t>(origin + distance)));
  };
  if (result.above != 0) result.lowest_above = value_at(least);
  if (result.above != low_bits(count)) result.highest_below = value_at(most);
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
