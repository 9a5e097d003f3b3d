#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/anchors.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/bands/order_envelope.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/binomial.hpp"
#include "isobandit/detail/tails/mixture.hpp"
#include "isobandit/fit_quantile.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// A sign band that stays valid when one arm's data are collected adaptively and examined often.
///
/// Its windows are fixed intervals between `anchors`. Inside one, an arm's signs in order of
/// arrival dominate a Bernoulli sequence under any sampling rule, and a mixture martingale bounds
/// their count at all times. So with probability 1 - alpha, every band that one AnytimeBand ever
/// builds from an arm's growing data covers the curve. The anchors must not depend on any reward
/// or decision: take the contexts of all arms, or evenly spaced order statistics of them.
class AnytimeBand {
 public:
  /// `expected_rows` is the sample size at which the band should be tightest. Any value is valid.
  AnytimeBand(Values anchors, double expected_rows)
      : anchors_(anchors), expected_rows_(expected_rows) {
    detail::require_positive("expected_rows", expected_rows);
  }

  [[nodiscard]] Band build(detail::Design design, const BandOptions& options) const {
    if (!design.weights.empty()) detail::refuse("AnytimeBand takes no counts");
    const Bounds bounds = options.shape.bounds;
    StepFunction fit = design.hold_left(detail::quantile_of_rows(design, options.tau, bounds));
    const detail::Probability below{options.tau, 1 - options.tau};
    const bool rises = options.shape.increasing;
    StepFunction lower = envelope(design, !rises, below, options.alpha / 2).as_lower(bounds);
    detail::turn(design.x);
    detail::turn(design.y);
    StepFunction upper =
        envelope(design, rises, below.swapped(), options.alpha / 2).as_upper(bounds);
    return detail::guaranteed_band(
        {std::move(fit), design.restore(std::move(lower)), design.restore(std::move(upper))});
  }

 private:
  [[nodiscard]] detail::Envelope envelope(const detail::Design& rows, bool is_turned,
                                          detail::Probability below, double alpha) const {
    const std::vector<detail::Anchors::Family> families = anchors_.families(alpha);
    std::vector<detail::MixtureRanks> ranks;
    ranks.reserve(families.size());
    for (const auto [level, share] : families) {
      const double strength = expected_rows_ * share / (-2 * std::log(level));
      ranks.emplace_back(below, (std::max)(1.0, strength), level);
    }
    // With fewer rows, even all of them lying above the curve would be no surprise.
    const double useful_rows = std::log(families.back().level) / std::log1p(-below.yes);

    detail::OrderEnvelope result(rows.x, rows.y);
    const auto sieve = result.sieve();
    const auto keeps = [&](detail::Window window, std::size_t family) {
      return sieve.keeps(window, ranks[family](window.size()));
    };
    const auto offer = [&](detail::Window window, std::size_t family) {
      result.offer(window, ranks[family](window.size()));
    };
    anchors_.for_each_window(rows.x, is_turned, useful_rows, detail::Sieve{sieve.advance, keeps},
                             offer);
    return std::move(result).finish();
  }

  detail::Anchors anchors_;
  double expected_rows_;
};

}  // namespace isobandit
