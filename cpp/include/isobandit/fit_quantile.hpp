#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/isotonic_quantile.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// The monotone `tau`-quantile curve of y given x, for rows in any order and with ties.
///
/// Between design points it holds the value to the left, and beyond them the end value.
/// Otherwise as `isotonic_quantile`. fit_curved.hpp and fit_surface.hpp overload it for their
/// shapes.
inline StepFunction fit_quantile(Values x, Values y, double tau = 0.5, const Shape& shape = {},
                                 Values weights = {}, const Threads& threads = {}) {
  return detail::curve_of({x, y, shape, weights, threads}, tau, shape.bounds, threads);
}

/// `fit_quantile` at each of `taus`, in any order, from one sort. The curves never cross.
inline std::vector<StepFunction> fit_quantiles(Values x, Values y, Values taus,
                                               const Shape& shape = {}, Values weights = {},
                                               const Threads& threads = {}) {
  for (const double tau : taus) detail::require_probability("tau", tau);
  if (taus.size() == 1) return {fit_quantile(x, y, taus[0], shape, weights, threads)};
  const detail::Design design(x, y, shape, weights, threads);
  std::vector<std::size_t> rising(taus.size());
  std::iota(rising.begin(), rising.end(), std::size_t{0});
  std::sort(rising.begin(), rising.end(), [&](auto a, auto b) { return taus[a] < taus[b]; });

  std::vector<StepFunction> curves(taus.size(), StepFunction({}, {0}));
  std::vector<double> fit = detail::large_vector<double>(design.size());
  std::vector<double> below;
  for (const std::size_t i : rising) {
    detail::quantile_fit(design.y, taus[i], detail::rising_within(shape.bounds), design.weights,
                         fit.data(), &detail::best_kernels(), threads);
    // The smallest minimiser rises with tau. Only the rounding of weights could upset that.
    for (std::size_t row = 0; row < below.size(); ++row)
      fit[row] = (std::max)(fit[row], below[row]);
    if (!weights.empty()) below = fit;
    curves[i] = design.hold_left(fit);
  }
  return curves;
}

}  // namespace isobandit
