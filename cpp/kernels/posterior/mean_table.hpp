#pragma once

// Quasi-likelihoods for a mean. Each is largest at the rows' average, whatever their distribution.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/isotonic_mean.hpp"
#include "isobandit/values.hpp"
#include "kernels/posterior/level_table.hpp"

namespace isobandit::detail {

/// How the variance of a reward goes with its mean: as mean (1 - mean), as mean^2, or not at all.
enum class Family : std::uint8_t { binomial, gamma, gaussian };

struct DispersionPrior {
  double dispersion;  ///< A wide guess.
  double weight;      ///< Of that guess: in rows, or for the binomial in successes.
  double cap;         ///< On one squared relative residual of the gamma family.
  NoiseRuns runs;
};

/// Pearson's estimate in each run of an arm's rows, from residuals around their isotonic fit.
inline std::vector<double> dispersions(const CellRows& rows, Family family,
                                       const DispersionPrior& prior) {
  const std::size_t size = rows.y.size();
  const std::vector<double> fit = isotonic_mean(rows.y, {}, rows.weights);
  std::vector<double> result(prior.runs.count(size));
  for (std::size_t run = 0; run < result.size(); ++run) {
    double observed = prior.weight * prior.dispersion;
    double expected = prior.weight;
    for (std::size_t i = run * size / result.size(); i < (run + 1) * size / result.size(); ++i) {
      const double residual = rows.y[i] - fit[i];
      // The fit spends a degree of freedom on each block.
      const double freedom = i > 0 && fit[i] == fit[i - 1] ? rows.weight(i) : 0;
      const double square = family == Family::gamma
                                ? (std::min)(std::pow(residual / fit[i], 2), prior.cap)
                                : residual * residual;
      observed += rows.weight(i) * square;
      expected += family == Family::binomial ? freedom * fit[i] * (1 - fit[i]) : freedom;
    }
    // Nothing in [0, 1] varies more than a 0/1 outcome.
    result[run] =
        family == Family::binomial ? (std::min)(observed / expected, 1.0) : observed / expected;
  }
  return result;
}

/// The log-likelihood of each cell's rows at each of `levels`, given each run's dispersion. Rewards
/// are in [0, 1] for the binomial family and positive for the gamma; levels are strictly so.
inline LevelTable mean_table(const CellRows& rows, Values levels, Family family,
                             const std::vector<double>& dispersion) {
  // A row's log-likelihood is y natural - cumulant.
  std::vector<double> natural;
  std::vector<double> cumulant;
  for (const double mean : levels) {
    if (family == Family::binomial) {
      natural.push_back(std::log(mean) - std::log1p(-mean));
      cumulant.push_back(-std::log1p(-mean));
    } else if (family == Family::gamma) {
      natural.push_back(-1 / mean);
      cumulant.push_back(std::log(mean));
    } else {
      natural.push_back(mean);
      cumulant.push_back(mean * mean / 2);
    }
  }

  LevelTable table(rows.cells(), levels.size());
  std::vector<double> logs(levels.size());
  for (std::size_t cell = 0; cell < rows.cells(); ++cell) {
    if (rows.starts[cell] == rows.starts[cell + 1]) continue;
    double weight = 0;
    double sum = 0;
    for (std::size_t row = rows.starts[cell]; row < rows.starts[cell + 1]; ++row) {
      weight += rows.weight(row);
      sum += rows.weight(row) * rows.y[row];
    }
    const double precision = 1 / dispersion[NoiseRuns::of_cell(rows, cell, dispersion.size())];
    for (std::size_t l = 0; l < levels.size(); ++l) {
      logs[l] = precision * ((sum * natural[l]) - (weight * cumulant[l]));
    }
    table.set_relative(cell, logs);
  }
  return table;
}

}  // namespace isobandit::detail
