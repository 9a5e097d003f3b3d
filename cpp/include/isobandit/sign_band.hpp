#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/counted_envelope.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/bands/order_envelope.hpp"
#include "isobandit/detail/bands/sign_tests.hpp"
#include "isobandit/detail/clusters/envelopes.hpp"
#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/tails/binomial.hpp"
#include "isobandit/fit_quantile.hpp"

namespace isobandit {

/// A band with no constants, from sign tests on windows of every scale.
///
/// In a window of m rows, the number at or below the quantile at its right end is stochastically at
/// least Binomial(m, tau), so an order statistic bounds the curve from there rightwards. The level
/// holds for any monotone quantile curve and rows that are independent given x: no moments, equal
/// spread or continuity are needed. It does not hold for data from an adaptive policy.
class SignBand {
 public:
  /// This band, but the tests of single x have the first claim on alpha. It suits a few rows at
  /// each of a few x, such as one for each run of a load test, where the ends would else be
  /// infinite.
  [[nodiscard]] static SignBand favouring_single_x() {
    SignBand result;
    result.favoured_ = detail::Favoured::single_x;
    return result;
  }

  [[nodiscard]] detail::Favoured favoured() const { return favoured_; }

  [[nodiscard]] Band build(detail::Design design, const BandOptions& options) const {
    const Bounds bounds = options.shape.bounds;
    const detail::Probability below{options.tau, 1 - options.tau};
    const Threads threads = options.threads.for_rows(design.size());
    const auto upper_of = [&](detail::Design rows) {
      detail::turn(rows.x);
      detail::turn(rows.y);
      std::reverse(rows.weights.begin(), rows.weights.end());
      return rows.restore(envelope(rows, below.swapped(), options.alpha / 2).as_upper(bounds));
    };
    const auto side_of = [&](detail::Side side) {
      if (side == detail::Side::lower) {
        return design.restore(envelope(design, below, options.alpha / 2).as_lower(bounds));
      }
      // On one thread this curve comes last, so the rows need no copy.
      return threads.count() > 1 ? upper_of(design) : upper_of(std::move(design));
    };
    const auto fit = [&] {
      return design.hold_left(detail::quantile_of_rows(design, options.tau, bounds));
    };
    return detail::guaranteed_band(detail::build_curves(threads, fit, side_of));
  }

  [[nodiscard]] static Band build_clustered(const detail::ClusteredDesign& rows,
                                            const BandOptions& options) {
    const Bounds bounds = options.shape.bounds;
    const auto fit = [&] { return detail::quantile_of_rows(rows.design, options.tau, bounds); };
    const auto envelope_of = [&](const detail::Visits& visits, detail::Side side) {
      const double above = side == detail::Side::lower ? 1 - options.tau : options.tau;
      return detail::cluster_quantile_envelope(visits, above, options.alpha / 2);
    };
    return detail::guaranteed_band(
        detail::cluster_curves(rows, bounds, options.threads, fit, envelope_of));
  }

 private:
  [[nodiscard]] detail::Envelope envelope(const detail::Design& rows, detail::Probability below,
                                          double alpha) const {
    const detail::SignTests tests(rows.x, below, alpha, rows.weights, favoured_);
    const auto offer_to = [](auto& result) {
      return [&result](detail::Window window, std::size_t rank) { result.offer(window, rank); };
    };
    if (!rows.weights.empty()) {
      detail::CountedEnvelope result(rows.x, rows.y, rows.weights);
      tests.for_each(offer_to(result));
      return std::move(result).finish();
    }
    detail::OrderEnvelope result(rows.x, rows.y);
    // The wide build counts a word's bits with one instruction.
    detail::on_wide_vectors([&] { tests.for_each(result.sieve(), offer_to(result)); });
    return std::move(result).finish();
  }

  detail::Favoured favoured_ = detail::Favoured::none;
};

}  // namespace isobandit
