#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/counted_envelope.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/bands/order_envelope.hpp"
#include "isobandit/detail/bands/sign_tests.hpp"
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
  [[nodiscard]] static Band build(const detail::Design& design, const BandOptions& options) {
    const Bounds bounds = options.shape.bounds;
    const detail::Probability below{options.tau, 1 - options.tau};
    const double alpha = options.alpha / 2;
    const Threads threads = options.threads.for_rows(design.size());
    const auto side = [&](bool turned) {
      if (!turned) {
        return design.restore(
            envelope(design.x, design.y, design.weights, below, alpha).as_lower(bounds));
      }
      const std::vector<double> x = detail::turned(design.x);
      const std::vector<double> y = detail::turned(design.y);
      const std::vector<double> counts = detail::reversed(design.weights);
      return design.restore(envelope(x, y, counts, below.swapped(), alpha).as_upper(bounds));
    };
    return detail::guaranteed_band(threads, side, [&] {
      return design.hold_left(detail::fit_rows(design, options.tau, bounds));
    });
  }

 private:
  static detail::Envelope envelope(const std::vector<double>& x, const std::vector<double>& y,
                                   const std::vector<double>& counts, detail::Probability below,
                                   double alpha) {
    const detail::SignTests tests(x, below, alpha, counts);
    const auto run = [&](auto result) {
      tests.for_each([&](detail::Window window, std::size_t rank) { result.offer(window, rank); });
      return std::move(result).finish();
    };
    return counts.empty() ? run(detail::OrderEnvelope(x, y))
                          : run(detail::CountedEnvelope(x, y, counts));
  }
};

}  // namespace isobandit
