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
    return band_in_range(design, range_, options, [&](const auto& x, const auto& y, bool turned) {
      return envelope(x, y, options.shape.increasing != turned, options.alpha / 2);
    });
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
