#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "isobandit/detail/surfaces/cloud.hpp"
#include "isobandit/detail/surfaces/guide.hpp"
#include "isobandit/detail/surfaces/minimum_cut.hpp"
#include "isobandit/detail/surfaces/partition.hpp"
#include "isobandit/detail/surfaces/staircase.hpp"
#include "isobandit/surface.hpp"

namespace isobandit {

namespace detail {

inline Surface fit_cloud(const Cloud& cloud, std::optional<double> tau, Bounds bounds) {
  std::vector<double> fit = cloud.width() == 2 ? Partition<Staircase>(cloud, tau).run()
                                               : Partition<MinimumCut>(cloud, tau).run();
  for (double& value : fit) value = bounds.clip(value);
  std::vector<double> points;
  std::vector<double> values;
  for (const std::size_t i : cloud.outline(fit)) {
    points.insert(points.end(), cloud.point(i), cloud.point(i) + cloud.width());
    values.push_back(fit[i]);
  }
  return {cloud.signs, points, values, fit_guide(cloud, tau, bounds)};
}

}  // namespace detail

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

}  // namespace isobandit
