#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Checks a sequence and reduces it to the one case that solvers handle: increasing, with positive
/// weights or none. `solve(y, weights, range, fit)` must allow `fit` to be `y`.
template <class Solver>
void fit_sequence(Values y, Values weights, const Shape& shape, double* fit, const Solver& solve,
                  const Threads& threads = {}) {
  require_valid(shape.bounds);
  require_finite("y", y, threads);
  WeightRange range = checked_range(weights, y);
  if (y.empty()) return;
  if (shape.increasing && range.lightest > 0) return solve(y, weights, range, fit);

  std::size_t count = 0;
  std::vector<double> kept;
  kept.reserve(weights.size());
  range.lightest = range.heaviest;
  for (std::size_t step = 0; step < y.size(); ++step) {
    const std::size_t row = shape.increasing ? step : y.size() - 1 - step;
    if (!weights.empty()) {
      if (weights[row] == 0) continue;
      kept.push_back(weights[row]);
      range.lightest = (std::min)(range.lightest, weights[row]);
    }
    fit[count++] = y[row];
  }
  solve(Values(fit, count), kept, range, fit);
  if (!shape.increasing) std::reverse(fit, fit + count);
  if (count == y.size()) return;

  // A row of zero weight takes the value to its left, or the first value if there is none.
  for (std::size_t row = y.size(); row-- > 0;) {
    fit[row] = fit[count - 1];
    if (weights[row] > 0 && count > 1) --count;
  }
}

}  // namespace isobandit::detail
