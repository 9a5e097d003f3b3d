#pragma once

#include <vector>

#include "isobandit/detail/fitting/mean_fit.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// The monotone sequence of least squared error, for `y` in covariate order, in O(n).
/// Weights and errors are as in `isotonic_quantile`.
inline std::vector<double> isotonic_mean(Values y, const Shape& shape = {}, Values weights = {}) {
  std::vector<double> fit(y.size());
  detail::mean_fit(y, shape, weights, fit.data());
  return fit;
}

}  // namespace isobandit
