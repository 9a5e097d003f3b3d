#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/surfaces/cloud.hpp"
#include "isobandit/detail/surfaces/fit_guide.hpp"
#include "isobandit/detail/surfaces/minimum_cut.hpp"
#include "isobandit/detail/surfaces/partition.hpp"
#include "isobandit/detail/surfaces/staircase.hpp"
#include "isobandit/surface.hpp"

namespace isobandit::detail {

inline Surface fit_cloud(const Cloud& cloud, std::optional<double> tau, Bounds bounds,
                         Heartbeat heartbeat = {}) {
  std::vector<double> fit = cloud.width() == 2 ? Partition<Staircase>(cloud, tau, heartbeat).run()
                                               : Partition<MinimumCut>(cloud, tau, heartbeat).run();
  for (double& value : fit) value = bounds.clip(value);
  std::vector<double> points;
  std::vector<double> values;
  for (const std::size_t i : cloud.outline(fit)) {
    points.insert(points.end(), cloud.point(i), cloud.point(i) + cloud.width());
    values.push_back(fit[i]);
  }
  return {cloud.signs, points, values, fit_guide(cloud, tau, bounds, heartbeat)};
}

}  // namespace isobandit::detail
