#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "isobandit/values.hpp"
#include "kernels/posterior/level_table.hpp"
#include "kernels/posterior/quantile_noise.hpp"

namespace isobandit::detail {

/// A value as a share of the way from one level to the next.
struct BetweenLevels {
  std::size_t below = 0;
  double share;  ///< Outside [0, 1] for a value beyond the levels.

  BetweenLevels(Values levels, double value) {
    // A binary search with no branch to mispredict.
    for (std::size_t count = levels.size() - 1; count > 1; count -= count / 2) {
      below += levels[below + (count / 2)] <= value ? count / 2 : 0;
    }
    share = (value - levels[below]) / (levels[below + 1] - levels[below]);
  }

  [[nodiscard]] double interpolate(const std::vector<double>& at_levels) const {
    return at_levels[below] + (share * (at_levels[below + 1] - at_levels[below]));
  }
};

/// The pinball loss of a cell's rows at each level, less that at the first. Sharing a row between
/// the two levels around it leaves these exact.
inline void pinball_losses(const CellRows& rows, std::size_t cell, Values levels, double tau,
                           std::vector<double>& losses) {
  std::fill(losses.begin(), losses.end(), 0.0);
  double total = 0;
  for (std::size_t row = rows.starts[cell]; row < rows.starts[cell + 1]; ++row) {
    const BetweenLevels place(levels, rows.y[row]);
    const double upper_share = std::clamp(place.share, 0.0, 1.0);
    losses[place.below] += rows.weight(row) * (1 - upper_share);
    losses[place.below + 1] += rows.weight(row) * upper_share;
    total += rows.weight(row);
  }
  double slope = -tau * total;
  double loss = 0;
  for (std::size_t l = 0; l < levels.size(); ++l) {
    if (l > 0) loss += slope * (levels[l] - levels[l - 1]);
    slope += losses[l];
    losses[l] = loss;
  }
}

/// The log-likelihood of each cell's rows at each of two or more rising `levels`, given the `noise`
/// in each run of rows.
inline LevelTable quantile_table(const CellRows& rows, Values levels, double tau,
                                 const std::vector<QuantileNoise>& noise) {
  // Between two levels, the blurred loss has the slope of a chord of the plain one.
  struct LossChord {
    BetweenLevels from;
    BetweenLevels to;
    double factor;
  };
  std::vector<std::vector<LossChord>> chords(noise.size());
  for (std::size_t run = 0; run < noise.size(); ++run) {
    for (std::size_t l = 0; l + 1 < levels.size(); ++l) {
      const double half_step = (levels[l + 1] - levels[l]) / 2;
      const double reach = (std::max)(noise[run].blur, half_step);
      const double middle = levels[l] + half_step;
      chords[run].push_back({{levels, middle - reach},
                             {levels, middle + reach},
                             noise[run].precision * half_step / reach});
    }
  }

  LevelTable table(rows.cells(), levels.size());
  std::vector<double> losses(levels.size());
  std::vector<double> logs(levels.size());
  for (std::size_t cell = 0; cell < rows.cells(); ++cell) {
    if (rows.starts[cell] == rows.starts[cell + 1]) continue;
    pinball_losses(rows, cell, levels, tau, losses);
    std::size_t l = 0;
    double log = 0;
    for (const LossChord& chord : chords[NoiseRuns::of_cell(rows, cell, noise.size())]) {
      log -= chord.factor * (chord.to.interpolate(losses) - chord.from.interpolate(losses));
      logs[++l] = log;
    }
    table.set_relative(cell, logs);
  }
  return table;
}

}  // namespace isobandit::detail
