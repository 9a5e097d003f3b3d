#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Calls visit(window, surprise) in order of the windows' ends, where the chances exp(-surprise)
/// sum to alpha. Scales share it equally, and so do the windows of a scale. A scale with over
/// `most_windows` is left out, and so is one too short to refute a mean of `usual_mean`, and a test
/// that is not wanted.
template <class Filter, class Visitor>
void for_each_mean_test(const TieGroups& groups, double alpha, const Filter& is_wanted,
                        const Visitor& visit, double most_windows = infinity,
                        double usual_mean = 0.5) {
  std::vector<Scale> scales;
  std::vector<double> log_windows;
  for (const Scale scale : scales_up_to(groups.rows())) {
    if (scale.length < groups.rows() && !scale.can_test(groups, usual_mean, alpha)) continue;
    double windows = 0;
    count_windows(groups, scale, [&](Window /*window*/, std::size_t more) {
      windows += static_cast<double>(more);
    });
    if (windows == 0 || windows > most_windows) continue;
    scales.push_back(scale);
    log_windows.push_back(std::log(windows));
  }
  const double surprise = std::log(static_cast<double>(scales.size())) - std::log(alpha);
  const auto keeps = [&](Window window, std::size_t scale) {
    return is_wanted(window, surprise + log_windows[scale]);
  };
  for_each_window(
      groups, scales, Sieve{[](Window) {}, keeps},
      [&](Window window, std::size_t scale) { visit(window, surprise + log_windows[scale]); });
}

}  // namespace isobandit::detail
