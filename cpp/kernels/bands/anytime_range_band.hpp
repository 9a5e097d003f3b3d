#pragma once

#include <cmath>
#include <cstddef>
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
  /// Its bets are fine enough for `expected_rows`. Any value is valid.
  AnytimeRangeBand(Values anchors, double low, double high, double expected_rows)
      : anchors_(anchors), range_(low, high), menu_(Menu::for_rows(expected_rows)) {}

  void check(Values y) const { range_.require_inside("y", y); }

  [[nodiscard]] Band build(const Design& design, const BandOptions& options) const {
    const Bounds bounds = bounds_of_a_mean(range_, options.shape.bounds, options.tau);
    const auto envelope_of = [&](const auto& x, const auto& shares, Side side) {
      const bool is_turned = options.shape.increasing == (side == Side::upper);
      return envelope(x, shares, is_turned, options.alpha / 2);
    };
    return guaranteed_band(band_in_range(design, range_, bounds, options.threads, envelope_of));
  }

 private:
  [[nodiscard]] Envelope envelope(const std::vector<double>& x, const std::vector<double>& shares,
                                  bool is_turned, double alpha) const {
    std::vector<double> surprises;
    for (const Anchors::Family& family : anchors_.families(alpha)) {
      surprises.push_back(-std::log(family.level));
    }
    // With fewer rows than nats, a bound is at most 1 / e of their mean. It is not worth the time.
    const double useful_rows = surprises.back();

    MeanEnvelope result(x, shares, {}, false, menu_);
    const auto keeps = [&](Window window, std::size_t family) {
      return result.may_rise(window, surprises[family]);
    };
    const auto offer = [&](Window window, std::size_t family) {
      result.offer(window, surprises[family]);
    };
    anchors_.for_each_window(x, is_turned, useful_rows, Sieve{[](Window) {}, keeps}, offer);
    return std::move(result).finish();
  }

  Anchors anchors_;
  Range range_;
  Menu menu_;
};

}  // namespace isobandit::detail
