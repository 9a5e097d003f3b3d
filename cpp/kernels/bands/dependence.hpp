#pragma once

// Do rows that are close in the input err together? If they do, sums of consecutive residuals vary
// more than independent ones would. This is a diagnostic, and its level is approximate.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "isobandit/values.hpp"

namespace isobandit::detail {

/// The sum of consecutive residuals. A row that ties with a quantile has an unknown sign, so the
/// sum is only known to within `slack`.
struct Batch {
  double sum = 0;
  double slack = 0;
  double squares = 0;

  Batch operator+(Batch other) const {
    return {sum + other.sum, slack + other.slack, squares + other.squares};
  }
};

/// The batches' variance over that of independent rows, if that is significant at `level`, else 1.
inline double evident_inflation(const std::vector<Batch>& batches, double level) {
  double observed = 0;
  double expected = 0;
  for (const Batch batch : batches) {
    const double least = (std::max)(std::abs(batch.sum) - batch.slack, 0.0);
    observed += least * least;
    expected += batch.squares;
  }
  // Satterthwaite's degrees of freedom allow for unequal spread, and Wilson and Hilferty's cube
  // root makes a chi-squared variable Gaussian.
  double concentration = 0;
  for (const Batch batch : batches) {
    concentration += (batch.squares / expected) * (batch.squares / expected);
  }
  const double variance = 2 * concentration / 9;
  const double z = (std::cbrt(observed / expected) - 1 + variance) / std::sqrt(variance);
  return std::erfc(z / std::sqrt(2.0)) / 2 < level ? observed / expected : 1;
}

/// The greatest evident inflation over batches of 4, 8, 16, ... rows. The residuals of a
/// `tau`-quantile are signs; with no `tau`, they are those of a mean.
inline double variance_inflation(Values y, Values fit, std::optional<double> tau, double level) {
  constexpr std::size_t shortest = 4;
  constexpr std::size_t fewest = 20;
  const auto of_row = [&](std::size_t i) -> Batch {
    if (!tau) return {y[i] - fit[i], 0, (y[i] - fit[i]) * (y[i] - fit[i])};
    const double slack = 0.5 * static_cast<double>(y[i] == fit[i]);
    const double sign = *tau - static_cast<double>(y[i] < fit[i]) - slack;
    return {sign, slack, sign * sign};
  };
  std::vector<Batch> batches(y.size() / shortest);
  for (std::size_t k = 0, i = 0; k < batches.size(); ++k, i += shortest) {
    batches[k] = (of_row(i) + of_row(i + 1)) + (of_row(i + 2) + of_row(i + 3));
  }
  const double lengths = 1 + std::floor(std::log2(static_cast<double>(batches.size()) / fewest));
  double most = 1;
  while (batches.size() >= fewest) {
    most = (std::max)(most, evident_inflation(batches, level / lengths));
    for (std::size_t k = 0; k < batches.size() / 2; ++k) {
      batches[k] = batches[2 * k] + batches[(2 * k) + 1];
    }
    batches.resize(batches.size() / 2);
  }
  return most;
}

}  // namespace isobandit::detail
