#pragma once

#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/band_in_range.hpp"
#include "isobandit/detail/bands/mean_envelope.hpp"
#include "isobandit/detail/bands/mean_tests.hpp"
#include "isobandit/detail/clusters/envelopes.hpp"
#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/fit_mean.hpp"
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

  /// This band, but it bets even if every y is at an end of the range.
  [[nodiscard]] RangeBand always_betting() const {
    RangeBand result = *this;
    result.may_be_binomial_ = false;
    return result;
  }

  [[nodiscard]] Band build(const detail::Design& design, const BandOptions& options) const {
    const Bounds bounds = detail::bounds_of_a_mean(range_, options.shape.bounds, options.tau);
    const auto envelope_of = [&](const auto& x, const auto& shares, detail::Side side) {
      const auto counts =
          side == detail::Side::upper ? detail::reversed(design.weights) : design.weights;
      return envelope(x, shares, counts, options.alpha / 2);
    };
    return detail::guaranteed_band(
        detail::band_in_range(design, range_, bounds, options.threads, envelope_of));
  }

  [[nodiscard]] Band build_clustered(const detail::ClusteredDesign& rows,
                                     const BandOptions& options) const {
    const Bounds bounds = detail::bounds_of_a_mean(range_, options.shape.bounds, options.tau);
    const auto fit = [&] { return detail::mean_of_rows(rows.design, bounds); };
    const auto envelope_of = [&](const detail::Visits& visits, detail::Side side) {
      const Range range =
          side == detail::Side::lower ? range_ : Range(-range_.high(), -range_.low());
      return detail::cluster_mean_envelope(visits, range, options.alpha / 2);
    };
    return detail::guaranteed_band(
        detail::cluster_curves(rows, bounds, options.threads, fit, envelope_of));
  }

 private:
  [[nodiscard]] detail::Envelope envelope(const std::vector<double>& x,
                                          const std::vector<double>& shares,
                                          const std::vector<double>& counts, double alpha) const {
    const detail::TieGroups groups(x, counts);
    detail::MeanEnvelope result(x, shares, counts, may_be_binomial_);
    detail::for_each_mean_test(
        groups, alpha,
        [&](detail::Window window, double surprise) { return result.may_rise(window, surprise); },
        [&](detail::Window window, double surprise) { result.offer(window, surprise); });
    return std::move(result).finish();
  }

  Range range_;
  bool may_be_binomial_ = true;
};

}  // namespace isobandit
