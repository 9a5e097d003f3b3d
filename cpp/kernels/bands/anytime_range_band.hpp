#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/anchors.hpp"
#include "isobandit/detail/bands/band_in_range.hpp"
#include "isobandit/detail/bands/mean_envelope.hpp"
#include "isobandit/range.hpp"

namespace isobandit::detail {

/// `AnytimeBand` for a mean in a range: it bets on the same fixed windows.
class AnytimeRangeBand {
 public:
  AnytimeRangeBand(Values anchors, double low, double high)
      : anchors_(anchors), range_(low, high) {}

  void check(Values y) const { range_.require_inside("y", y); }

  [[nodiscard]] Band build(const Design& design, const BandOptions& options) const {
    const Bounds bounds = bounds_of_a_mean(range_, options.shape.bounds, options.tau);
    const auto envelope_of = [&](const auto& x, const auto& shares, Side side) {
      const bool is_turned = side == Side::upper;
      return envelope(x, shares, options.shape.increasing != is_turned, options.alpha / 2);
    };
    return guaranteed_band(band_in_range(design, range_, bounds, options.threads, envelope_of));
  }

 private:
  [[nodiscard]] Envelope envelope(const std::vector<double>& x, const std::vector<double>& shares,
                                  bool increasing, double alpha) const {
    std::vector<std::pair<Window, double>> tests;
    for (const Anchors::Family& family : anchors_.families(x, increasing, alpha)) {
      const double surprise = -std::log(family.level);
      for (const Window window : family.windows) {
        if (window.size() > 0) tests.emplace_back(window, surprise);
      }
    }
    std::sort(tests.begin(), tests.end(),
              [](const auto& a, const auto& b) { return a.first.end < b.first.end; });
    MeanEnvelope result(x, shares, {}, false);
    for (const auto& [window, surprise] : tests) result.offer(window, surprise);
    return std::move(result).finish();
  }

  Anchors anchors_;
  Range range_;
};

}  // namespace isobandit::detail
