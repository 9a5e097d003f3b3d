#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "isobandit/detail/checks.hpp"

namespace isobandit::detail {

/// Writes the bin of each entry of a row-major table: the number of its feature's rising `edges`
/// that are below it. NaN goes in one more bin, after all those.
inline void bin_rows(const double* table, std::size_t rows,
                     const std::vector<std::vector<double>>& edges, std::uint8_t* bins) {
  for (const std::vector<double>& some : edges) {
    if (some.size() >= (std::numeric_limits<std::uint8_t>::max)()) {
      refuse("a feature has too many edges");
    }
  }
  for (std::size_t row = 0; row < rows; ++row) {
    for (const std::vector<double>& some : edges) {
      const double value = *table++;
      std::size_t below = 0;
      for (const double edge : some) below += edge < value ? 1 : 0;
      *bins++ = static_cast<std::uint8_t>(std::isnan(value) ? some.size() + 1 : below);
    }
  }
}

/// Row-major tables with the same rows.
struct BinnedCosts {
  const std::uint8_t* bins;
  std::size_t features;
  const double* costs;
  std::size_t columns;
};

/// Adds each of `count` chosen `rows` of costs to its bin of every feature. `sums` has a row for
/// each bin, and those of feature j begin at the row `starts[j]`.
inline void add_costs(BinnedCosts table, const std::int64_t* rows, std::size_t count,
                      const std::int64_t* starts, double* sums) {
  constexpr std::size_t block = 32;  // The sums of this many features stay in the cache.
  for (std::size_t first = 0; first < table.features; first += block) {
    const std::size_t last = (std::min)(first + block, table.features);
    for (std::size_t i = 0; i < count; ++i) {
      const auto row = static_cast<std::size_t>(rows[i]);
      const double* costs = table.costs + (row * table.columns);
      const std::uint8_t* bins = table.bins + (row * table.features);
      for (std::size_t j = first; j < last; ++j) {
        double* sum = sums + ((static_cast<std::size_t>(starts[j]) + bins[j]) * table.columns);
        for (std::size_t k = 0; k < table.columns; ++k) sum[k] += costs[k];
      }
    }
  }
}

}  // namespace isobandit::detail
