#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/block_band.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/isotonic_mean.hpp"

namespace isobandit {

/// The least-squares analogue of `BlockBand`: a band for the mean, as the paper's section 4
/// proposes. The level holds for independent noise that is sub-Gaussian with parameter `sigma`, and
/// fails under heavy tails.
class MeanBand {
 public:
  explicit MeanBand(double sigma) : sigma_(sigma) { detail::require_positive("sigma", sigma); }

  [[nodiscard]] Band build(detail::Design design, const BandOptions& options) const {
    if (options.tau != 0.5) {
      detail::refuse("MeanBand bounds the mean, so tau must stay 0.5, got ", options.tau);
    }
    // A union bound over both tails of the n (n + 1) / 2 runs of rows.
    const double n = design.counted();
    const double log_odds = std::log(n * (n + 1)) - std::log(options.alpha);
    const double scale = sigma_ * std::sqrt(2 * log_odds);
    const double least_rows = 0;  // Every row gives a bound.
    const Bounds bounds = options.shape.bounds;
    std::vector<double> fit = detail::mean_of_rows(design, bounds);
    return detail::guaranteed_band(
        detail::band_around_blocks(std::move(design), std::move(fit), {scale, least_rows}, bounds));
  }

 private:
  double sigma_;
};

}  // namespace isobandit
