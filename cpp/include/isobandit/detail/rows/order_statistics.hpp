#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/fitting/fraction.hpp"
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

/// Four minima at once hide the latency of each.
inline double least_of(Values values) {
  std::array<double, 4> least{infinity, infinity, infinity, infinity};
  std::size_t i = 0;
  for (; i + 4 <= values.size(); i += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane)
      least[lane] = (std::min)(least[lane], values[i + lane]);
  }
  for (; i < values.size(); ++i) least[0] = (std::min)(least[0], values[i]);
  return *std::min_element(least.begin(), least.end());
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

/// std::nth_element, but its partitions have no branch on the data, which makes it twice as fast.
inline void select_nth(double* first, double* nth, double* last) {
  const auto to_front = [](double* from, double* to, const auto& belongs) {
    double* boundary = from;
    for (; from != to; ++from) {
      const double value = std::exchange(*from, *boundary);
      *boundary = value;
      boundary += static_cast<std::size_t>(belongs(value));
    }
    return boundary;
  };
  // Bad pivots are left to the library's guarantee.
  constexpr int most_rounds = 40;
  constexpr std::ptrdiff_t few = 6;
  for (int round = 0; round < most_rounds && last - first > few && nth != last; ++round) {
    const auto [low, high] = std::minmax(*first, *(last - 1));
    const double pivot = std::clamp(first[(last - first) / 2], low, high);
    double* split = to_front(first, last, [pivot](double value) { return value < pivot; });
    if (split == first) {
      first = to_front(first, last, [pivot](double value) { return value <= pivot; });
      if (nth < first) return;
    } else if (nth < split) {
      last = split;
    } else {
      first = split;
    }
  }
  std::nth_element(first, nth, last);
}

/// The least of some values that covers a share `tau` of them. It reorders them.
inline double own_quantile(double* values, std::size_t size, Fraction tau) {
  double* const wanted =
      values + (((static_cast<std::int64_t>(size) * tau.numerator) - 1) / tau.denominator);
  select_nth(values, wanted, values + size);
  return *wanted;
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
    constexpr double width = 1.25;  // At least 2.5 standard errors of a rank in the sample.
    const auto margin =
        static_cast<std::size_t>(width * std::sqrt(static_cast<double>(pool.size())));
    const auto ranked = [&](std::size_t rank) {
      select_nth(pool.data(), pool.data() + rank, pool.data() + pool.size());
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
  double* first = pool.data() + (from - lower);
  double* last = pool.data() + (to - lower);
  select_nth(pool.data(), last, pool.data() + pool.size());
  select_nth(pool.data(), first, last);
  std::sort(first, last);
  pool.resize(to - lower);
  pool.erase(pool.begin(), pool.end() - static_cast<std::ptrdiff_t>(to - from));
}

/// Of values and their counts, the least value at or below which the counts reach `rank`.
inline double select_counted(std::vector<std::pair<double, double>>& rows, double rank) {
  auto first = rows.begin();
  auto last = rows.end();
  while (last - first > 1) {
    const auto middle = first + ((last - first) / 2);
    std::nth_element(first, middle, last, [](auto a, auto b) { return a.first < b.first; });
    double below = 0;
    for (auto row = first; row != middle; ++row) below += row->second;
    if (below < rank) {
      first = middle;
      rank -= below;
    } else {
      last = middle;
    }
  }
  return first->first;
}

}  // namespace isobandit::detail
