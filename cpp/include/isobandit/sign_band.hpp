#pragma once

#include <cstddef>
#include <utility>

#include "isobandit/band.hpp"
#include "isobandit/detail/binomial.hpp"
#include "isobandit/detail/design.hpp"
#include "isobandit/detail/envelope.hpp"
#include "isobandit/detail/order_envelope.hpp"
#include "isobandit/detail/sign_tests.hpp"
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
  [[nodiscard]] static Band build(detail::Design design, const BandOptions& options) {
    const Bounds bounds = options.shape.bounds;
    const detail::Chance below{options.tau, 1 - options.tau};
    StepFunction fit = design.hold_left(detail::fit_rows(design, options.tau, bounds));
    StepFunction lower = envelope(design, below, options.alpha / 2).as_lower(bounds);
    detail::turn(design.x);
    detail::turn(design.y);
    StepFunction upper = envelope(design, below.swapped(), options.alpha / 2).as_upper(bounds);
    return {std::move(fit), design.restore(std::move(lower)), design.restore(std::move(upper)),
            true};
  }

 private:
  static detail::Envelope envelope(const detail::Design& design, detail::Chance below,
                                   double alpha) {
    detail::OrderEnvelope result(design.x, design.y);
    detail::SignTests(design.x, below, alpha)
        .for_each([&](detail::Window window, std::size_t rank) { result.offer(window, rank); });
    return std::move(result).finish();
  }
};

}  // namespace isobandit
