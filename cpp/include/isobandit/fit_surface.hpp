#pragma once

#include <optional>

#include "isobandit/detail/overloading.hpp"
#include "isobandit/detail/surfaces/cloud.hpp"
#include "isobandit/detail/surfaces/fit_cloud.hpp"
#include "isobandit/fit_mean.hpp"
#include "isobandit/fit_quantile.hpp"
#include "isobandit/surface.hpp"

namespace isobandit {

/// The surface of least pinball loss that is monotone in each of 2 to 10 covariates. At the rows it
/// is the smallest such fit. With 3 to 5 covariates it takes at most 200,000 distinct points, and
/// with more 20,000. Throws std::invalid_argument.
inline Surface fit_quantile_surface(Covariates x, Values y, double tau = 0.5,
                                    const SurfaceShape& shape = {}, Values weights = {}) {
  detail::require_probability("tau", tau);
  return detail::fit_cloud(detail::Cloud(x, y, shape, weights), tau, shape.bounds);
}

/// The same for squared error.
inline Surface fit_mean_surface(Covariates x, Values y, const SurfaceShape& shape = {},
                                Values weights = {}) {
  return detail::fit_cloud(detail::Cloud(x, y, shape, weights), std::nullopt, shape.bounds);
}

/// The same two under the names that every shape shares: `fit_quantile(Covariates{values, 2}, y)`.
template <class Table, detail::IfSpelt<Table, Covariates> = true>
Surface fit_quantile(Table x, Values y, double tau = 0.5, const SurfaceShape& shape = {},
                     Values weights = {}) {
  return fit_quantile_surface(x, y, tau, shape, weights);
}

template <class Table, detail::IfSpelt<Table, Covariates> = true>
Surface fit_mean(Table x, Values y, const SurfaceShape& shape = {}, Values weights = {}) {
  return fit_mean_surface(x, y, shape, weights);
}

}  // namespace isobandit
