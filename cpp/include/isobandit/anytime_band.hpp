#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <unordered_map>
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
#include "isobandit/fit_quantile.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// A sign band that stays valid when one arm's data are collected adaptively and examined often.
///
/// Its windows are fixed intervals between `anchors`. Inside one, an arm's signs in order of
/// arrival dominate a Bernoulli sequence under any sampling rule, and a mixture martingale bounds
/// their count at all times. So with probability 1 - alpha, every band that one AnytimeBand ever
/// builds from an arm's growing data covers the curve. The anchors must not depend on any reward
/// or decision: take evenly spaced order statistics of the contexts of all arms.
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
    std::vector<Test> tests = tests_for(design.x, options);
    StepFunction lower = envelope(design, tests).as_lower(bounds);
    detail::turn(design.x);
    detail::turn(design.y);
    for (Test& test : tests) {
      test.window = {design.size() - test.window.end, design.size() - test.window.begin};
      std::swap(test.ranks.first, test.ranks.second);
    }
    StepFunction upper = envelope(design, tests).as_upper(bounds);
    return detail::guaranteed_band(
        {std::move(fit), design.restore(std::move(lower)), design.restore(std::move(upper))});
  }

 private:
  using Ranks = std::pair<std::size_t, std::size_t>;  ///< From below and from above.
  struct Test {
    detail::Window window;
    Ranks ranks;
  };

  /// One martingale serves both sides of a window.
  [[nodiscard]] std::vector<Test> tests_for(const std::vector<double>& x,
                                            const BandOptions& options) const {
    const detail::Probability below{options.tau, 1 - options.tau};
    std::vector<Test> tests;
    for (const auto& [windows, level, share] :
         anchors_.families(x, options.shape.increasing, options.alpha)) {
      // The boundary is tightest after about 2 log(1 / level) times the prior's strength in rows.
      const double strength = (std::max)(1.0, expected_rows_ * share / (-2 * std::log(level)));
      std::unordered_map<std::size_t, Ranks> ranks_by_size;
      for (const detail::Window window : windows) {
        const auto [known, is_new] = ranks_by_size.try_emplace(window.size());
        if (is_new) {
          const std::size_t rank = detail::mixture_rank(window.size(), below, strength, level);
          const std::size_t from_above =
              options.tau == 0.5
                  ? rank
                  : detail::mixture_rank(window.size(), below.swapped(), strength, level);
          known->second = {rank, from_above};
        }
        if (known->second != Ranks{0, 0}) tests.push_back({window, known->second});
      }
    }
    return tests;
  }

  static detail::Envelope envelope(const detail::Design& design, std::vector<Test>& tests) {
    std::stable_sort(tests.begin(), tests.end(),
                     [](const Test& a, const Test& b) { return a.window.end < b.window.end; });
    detail::OrderEnvelope result(design.x, design.y);
    for (const Test& test : tests) result.offer(test.window, test.ranks.first);
    return std::move(result).finish();
  }

  detail::Anchors anchors_;
  double expected_rows_;
};

}  // namespace isobandit
