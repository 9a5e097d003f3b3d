#pragma once

#include <optional>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/convex/convex_fit.hpp"
#include "isobandit/detail/convex/convex_rows.hpp"
#include "isobandit/detail/overloading.hpp"
#include "isobandit/fit_mean.hpp"
#include "isobandit/fit_quantile.hpp"
#include "isobandit/piecewise_linear.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// The convex or concave curve of least pinball loss, for rows in any order and with ties.
///
/// Its shape and bounds hold over the span of x. Values and weights may be of any mix of sizes: the
/// conditions of optimality are checked to within the rounding of each row's own size. Throws
/// std::invalid_argument for bad input, and std::runtime_error if those conditions cannot be met.
inline PiecewiseLinear fit_curved_quantile(Values x, Values y, double tau = 0.5,
                                           const CurvedShape& shape = {}, Values weights = {}) {
  detail::require_probability("tau", tau);
  const detail::ConvexRows rows(x, y, shape, weights);
  return rows.restore(detail::convex_fit(rows, rows.level(tau)));
}

/// The same for squared error.
inline PiecewiseLinear fit_curved_mean(Values x, Values y, const CurvedShape& shape = {},
                                       Values weights = {}) {
  const detail::ConvexRows rows(x, y, shape, weights);
  return rows.restore(detail::convex_fit(rows, std::nullopt));
}

/// The same two under the names that every shape shares: `fit_quantile(x, y, 0.5, CurvedShape{})`.
template <class AnyShape, detail::IfSpelt<AnyShape, CurvedShape> = true>
PiecewiseLinear fit_quantile(Values x, Values y, double tau, const AnyShape& shape,
                             Values weights = {}) {
  return fit_curved_quantile(x, y, tau, shape, weights);
}

template <class AnyShape, detail::IfSpelt<AnyShape, CurvedShape> = true>
PiecewiseLinear fit_mean(Values x, Values y, const AnyShape& shape, Values weights = {}) {
  return fit_curved_mean(x, y, shape, weights);
}

}  // namespace isobandit
