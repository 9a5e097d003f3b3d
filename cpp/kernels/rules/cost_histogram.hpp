#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/detail/checks.hpp"

namespace isobandit::detail {

/// Writes the bin of each entry of a row-major table: the number of its feature's rising `edges`
/// that are below it, or `unknown` for NaN.
inline void bin_rows(const double* table, std::size_t rows,
                     const std::vector<std::vector<double>>& edges, std::uint8_t unknown,
                     std::uint8_t* bins) {
  for (const std::vector<double>& some : edges) {
    if (some.size() >= unknown) refuse("a feature has too many edges");
  }
  for (std::size_t row = 0; row < rows; ++row) {
    for (const std::vector<double>& some : edges) {
      const double value = *table++;
      std::size_t below = 0;
      for (const double edge : some) below += edge < value ? 1 : 0;
      *bins++ = std::isnan(value) ? unknown : static_cast<std::uint8_t>(below);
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

/// Adds each of `count` chosen `rows` of costs to its bin of every feature. `sums` are laid out as
/// [feature][bin][column].
inline void add_costs(BinnedCosts table, const std::int64_t* rows, std::size_t count,
                      std::size_t bins, double* sums) {
  for (std::size_t i = 0; i < count; ++i) {
    const auto row = static_cast<std::size_t>(rows[i]);
    const double* costs = table.costs + (row * table.columns);
    for (std::size_t j = 0; j < table.features; ++j) {
      double* sum = sums + (((j * bins) + table.bins[(row * table.features) + j]) * table.columns);
      for (std::size_t column = 0; column < table.columns; ++column) sum[column] += costs[column];
    }
  }
}

}  // namespace isobandit::detail
