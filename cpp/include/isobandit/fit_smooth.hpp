#pragma once

#include "isobandit/detail/fitting/centres.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/fit_quantile.hpp"
#include "isobandit/isotonic_mean.hpp"
#include "isobandit/piecewise_linear.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// `fit_quantile` with lines in place of steps. It errs less on smooth curves, and more on jumps.
inline PiecewiseLinear fit_smooth_quantile(Values x, Values y, double tau = 0.5,
                                           const Shape& shape = {}, Values weights = {}) {
  const detail::Design design(x, y, shape, weights);
  return detail::through_the_centres(design, detail::quantile_of_rows(design, tau), shape);
}

/// The same for squared error.
inline PiecewiseLinear fit_smooth_mean(Values x, Values y, const Shape& shape = {},
                                       Values weights = {}) {
  const detail::Design design(x, y, shape, weights);
  return detail::through_the_centres(design, detail::mean_of_rows(design), shape);
}

}  // namespace isobandit
