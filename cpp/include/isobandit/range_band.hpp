#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/band_in_range.hpp"
#include "isobandit/detail/bands/mean_envelope.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/range.hpp"

namespace isobandit {

/// A band for the mean of outcomes that are known to lie in a range, on `SignBand`'s windows.
///
/// The level holds for any monotone mean and rows that are independent given x. If every y is at an
/// end of the range, it takes them to be the only possible outcomes and uses exact binomial tails.
/// Were that untrue, the chance of error is still at most 2 alpha. Otherwise it bounds by betting.
class RangeBand {
 public:
  explicit RangeBand(double low = 0, double high = 1) : range_(low, high) {}

  [[nodiscard]] Range range() const { return range_; }
  void check(Values y) const { range_.require_inside("y", y); }

  [[nodiscard]] Band build(const detail::Design& design, const BandOptions& options) const {
    return detail::band_in_range(design, range_, options,
                                 [&](const auto& x, const auto& shares, bool /*turned*/) {
                                   return envelope(x, shares, options.alpha / 2);
                                 });
  }

 private:
  /// Scales share alpha equally, and so do the windows of a scale.
  static detail::Envelope envelope(const std::vector<double>& x, const std::vector<double>& shares,
                                   double alpha) {
    const detail::TieGroups groups(x);
    std::vector<detail::Scale> scales;
    std::vector<double> log_windows;
    for (const detail::Scale scale : detail::scales_up_to(x.size())) {
      if (scale.length < x.size() && !scale.can_test(groups, 0.5, alpha)) continue;
      double windows = 0;
      for (detail::WindowCursor cursor(groups, scale); cursor.next();) ++windows;
      if (windows == 0) continue;
      scales.push_back(scale);
      log_windows.push_back(std::log(windows));
    }
    const double surprise = std::log(static_cast<double>(scales.size())) - std::log(alpha);
    detail::MeanEnvelope result(x, shares, true);
    detail::for_each_window(groups, scales, [&](detail::Window window, std::size_t scale) {
      result.offer(window, surprise + log_windows[scale]);
    });
    return std::move(result).finish();
  }

  Range range_;
};

}  // namespace isobandit
