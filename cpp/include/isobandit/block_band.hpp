#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/block_envelope.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/fit_quantile.hpp"
#include "isobandit/shape.hpp"

namespace isobandit {

/// BAND(Gamma1, Gamma2) of Chatterjee and Sen (arXiv 2110.10245, section 3), in O(n) after the fit.
/// Use it to study the paper; `SignBand` needs no constants and is narrower.
class BlockBand {
 public:
  /// Free constants. The band ignores alpha and claims no guarantee.
  BlockBand(double gamma1, double gamma2) : gamma1_(gamma1), gamma2_(gamma2) {
    detail::require_positive("gamma1", gamma1);
    if (!(gamma2 >= 0 && gamma2 < infinity)) {
      detail::refuse("gamma2 must be finite and not negative, got ", gamma2);
    }
  }

  /// The smallest constants that the paper's coverage theorem allows. The level holds for i.i.d.
  /// noise whose distribution function has |F(t) - F(0)| > slope |t| for 0 < |t| <= radius.
  static BlockBand from_growth(double slope, double radius) {
    detail::require_positive("slope", slope);
    detail::require_positive("radius", radius);
    BlockBand method;
    method.slope_ = slope;
    method.radius_ = radius;
    return method;
  }

  [[nodiscard]] Band build(detail::Design design, const BandOptions& options) const {
    double gamma1 = gamma1_;
    double gamma2 = gamma2_;
    if (slope_ > 0) {
      gamma1 = std::sqrt(1 - (std::log(options.alpha) / (2 * std::log(3.0)))) / slope_;
      gamma2 = (gamma1 / radius_) * (gamma1 / radius_);
    }
    // F has only tau below it and 1 - tau above it, so no noise grows by more than the lesser.
    const bool guaranteed =
        slope_ > 0 && slope_ * radius_ <= (std::min)(options.tau, 1 - options.tau) * (1 + 1e-9);
    // The theorem needs n >= 3. Below that no row qualifies, and the band is the bounds.
    const double log_n = std::log(design.counted());
    const detail::BlockRule rule{gamma1 * std::sqrt(log_n),
                                 design.counted() < 3 ? infinity : gamma2 * log_n};
    std::vector<double> fit =
        detail::fit_rows(design, options.tau, options.shape.bounds, options.threads);
    return detail::band_around_blocks(std::move(design), std::move(fit), rule, options.shape.bounds,
                                      guaranteed);
  }

 private:
  BlockBand() = default;

  double gamma1_ = 0;
  double gamma2_ = 0;
  double slope_ = 0;
  double radius_ = 0;
};

}  // namespace isobandit
