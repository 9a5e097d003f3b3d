#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// How many values are strictly above a threshold.
inline std::size_t count_above(Values values, double threshold) {
  return on_wide_vectors([=] {
    std::size_t count = 0;
    for (const double value : values) count += value > threshold ? 1 : 0;
    return count;
  });
}

/// Fills `pool` with the values in (low, high], and returns how many are lower.
inline std::size_t gather_between(Values values, double low, double high,
                                  std::vector<double>& pool) {
  const Kernels& kernels = best_kernels();
  std::size_t lower = 0;
  pool.clear();
  for (std::size_t row = 0; row < values.size(); row += word_size) {
    const std::size_t rows = (std::min)(word_size, values.size() - row);
    std::uint64_t wanted = kernels.compare(values.begin() + row, rows, low).above;
    lower += rows - popcount(wanted);
    wanted &= ~kernels.compare(values.begin() + row, rows, high).above;
    for (; wanted != 0; wanted &= wanted - 1) pool.push_back(values[row + trailing_zeros(wanted)]);
  }
  return lower;
}

/// Leaves in `pool` the values whose ranks, from 0, are in [from, to), sorted. As in Floyd and
/// Rivest's selection, a sample first brackets them, so that most values are only compared.
inline void order_statistics(Values values, std::size_t from, std::size_t to,
                             std::vector<double>& pool) {
  const auto stride = static_cast<std::size_t>(std::sqrt(static_cast<double>(values.size())) / 4);
  std::size_t lower = 0;
  pool.clear();
  if (stride >= 4) {
    for (std::size_t i = 0; i < values.size(); i += stride) pool.push_back(values[i]);
    const auto margin =
        static_cast<std::size_t>(1.25 * std::sqrt(static_cast<double>(pool.size())));
    const auto ranked = [&](std::size_t rank) {
      std::nth_element(pool.begin(), pool.begin() + static_cast<std::ptrdiff_t>(rank), pool.end());
      return pool[rank];
    };
    const double low = from / stride >= margin ? ranked((from / stride) - margin) : -infinity;
    const double high =
        (to / stride) + margin < pool.size() ? ranked((to / stride) + margin) : infinity;
    lower = gather_between(values, std::nextafter(low, -infinity), high, pool);
  }
  if (lower > from || lower + pool.size() < to) {
    pool.assign(values.begin(), values.end());
    lower = 0;
  }
  const auto first = pool.begin() + static_cast<std::ptrdiff_t>(from - lower);
  const auto last = pool.begin() + static_cast<std::ptrdiff_t>(to - lower);
  std::nth_element(pool.begin(), last, pool.end());
  std::nth_element(pool.begin(), first, last);
  std::sort(first, last);
  pool.erase(last, pool.end());
  pool.erase(pool.begin(), first);
}

}  // namespace isobandit::detail
