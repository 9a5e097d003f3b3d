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

/// In standard errors: how much more often a residual is nearer to its neighbour's than to one a
/// few rows away. For independent rows those are equally likely, however their spread or skew
/// changes. It needs far fewer rows than batches do. `centre` runs through the middle of the rows.
inline double neighbours_agreement(Values y, Values centre) {
  constexpr std::size_t lag = 5;
  double votes = 0;
  double voters = 0;
  const auto vote = [&](std::size_t row, std::size_t next, std::size_t other) {
    // Where y ties, only a step of the centre could decide.
    if (std::abs(y[next] - y[row]) == std::abs(y[other] - y[row])) return;
    const double residual = y[row] - centre[row];
    const double to_next = std::abs(y[next] - centre[next] - residual);
    const double to_other = std::abs(y[other] - centre[other] - residual);
    votes += static_cast<double>(to_next < to_other) - static_cast<double>(to_other < to_next);
    voters += static_cast<double>(to_next != to_other);
  };
  for (std::size_t i = 0; i + lag < y.size(); ++i) {
    vote(i, i + 1, i + lag);
    vote(i + lag, i + lag - 1, i);
  }
  return voters > 0 ? votes / std::sqrt(voters) : 0;
}

}  // namespace isobandit::detail
