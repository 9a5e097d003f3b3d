#pragma once

#include <vector>

#include "isobandit/detail/fitting/quantile_fit.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// The monotone sequence of least pinball loss at level `tau`, for `y` in covariate order: the
/// estimator of Chatterjee and Sen (arXiv 2110.10245, section 3).
///
/// Of all minimisers it is the pointwise smallest. No weights means unit weights, and a row of zero
/// weight takes the value to its left. O(n log n) at worst. Throws std::invalid_argument.
/// The algorithm is explained in detail/fitting/dynamic_program.hpp.
inline std::vector<double> isotonic_quantile(Values y, double tau = 0.5, const Shape& shape = {},
                                             Values weights = {}, const Threads& threads = {}) {
  std::vector<double> fit(y.size());
  detail::quantile_fit(y, tau, shape, weights, fit.data(), &detail::best_kernels(), threads);
  return fit;
}

}  // namespace isobandit
