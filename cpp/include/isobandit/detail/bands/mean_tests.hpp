#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "isobandit/detail/rows/windows.hpp"

namespace isobandit::detail {

/// Calls visit(window, surprise) in order of the windows' ends, where the chances exp(-surprise)
/// sum to alpha. Scales share it equally, and so do the windows of a scale.
template <class Visitor>
void for_each_mean_test(const TieGroups& groups, double alpha, const Visitor& visit) {
  std::vector<Scale> scales;
  std::vector<double> log_windows;
  for (const Scale scale : scales_up_to(groups.rows())) {
    if (scale.length < groups.rows() && !scale.can_test(groups, 0.5, alpha)) continue;
    double windows = 0;
    for (WindowCursor cursor(groups, scale); cursor.next();) ++windows;
    if (windows == 0) continue;
    scales.push_back(scale);
    log_windows.push_back(std::log(windows));
  }
  const double surprise = std::log(static_cast<double>(scales.size())) - std::log(alpha);
  for_each_window(groups, scales, [&](Window window, std::size_t scale) {
    visit(window, surprise + log_windows[scale]);
  });
}

}  // namespace isobandit::detail
