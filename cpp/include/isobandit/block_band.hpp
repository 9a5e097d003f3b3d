#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/curves.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/fit_quantile.hpp"
#include "isobandit/shape.hpp"

namespace isobandit {

/// BAND(Gamma1, Gamma2) of Chatterjee and Sen (arXiv 2110.10245), in O(n) after the fit. Steps (i)
/// to (vi) below are those of its section 3.1.
///
/// Use it to study the paper; `SignBand` needs no constants and is narrower.
class BlockBand {
 public:
  struct Gammas {
    double gamma1 = 0;
    double gamma2 = 0;
  };

  /// Free constants. The band ignores alpha and claims no guarantee.
  BlockBand(double gamma1, double gamma2) : gammas_{gamma1, gamma2} {
    detail::require_positive("gamma1", gamma1);
    if (!(gamma2 >= 0 && gamma2 < infinity)) {
      detail::refuse("gamma2 must be finite and not negative, got ", gamma2);
    }
  }

  /// The smallest constants that the paper's Theorem 5 allows. The level holds for i.i.d. noise
  /// under its Assumption A: |F(t) - F(0)| > slope |t| for 0 < |t| <= radius.
  static BlockBand from_growth(double slope, double radius) {
    detail::require_positive("slope", slope);
    detail::require_positive("radius", radius);
    BlockBand method;
    method.growth_ = Growth{slope, radius};
    return method;
  }

  /// Those that a band at level `alpha` would use.
  [[nodiscard]] Gammas gammas(double alpha) const {
    detail::require_probability("alpha", alpha);
    return growth_ ? growth_->least_gammas(alpha) : gammas_;
  }

  /// For `confidence_band`.
  [[nodiscard]] Band build(detail::Design design, const BandOptions& options) const;

 private:
  /// The constants of Assumption A.
  struct Growth {
    double slope;   ///< The paper's C.
    double radius;  ///< Its L.

    /// Theorem 5 asks that 2 log 3 (C^2 Gamma1^2 - 1) >= log(1 / alpha), and that
    /// Gamma1 / sqrt(Gamma2) <= L. These make both equalities.
    [[nodiscard]] Gammas least_gammas(double alpha) const {
      const double gamma1 = std::sqrt(1 - (std::log(alpha) / (2 * std::log(3.0)))) / slope;
      const double root_of_gamma2 = gamma1 / radius;
      return {gamma1, root_of_gamma2 * root_of_gamma2};
    }

    /// F(0) is tau, so F can fall by no more than that, and rise by no more than 1 - tau.
    [[nodiscard]] bool is_possible(double tau) const {
      constexpr double rounding = 1e-9;
      return slope * radius <= (std::min)(tau, 1 - tau) * (1 + rounding);
    }
  };

  BlockBand() = default;

  Gammas gammas_;
  std::optional<Growth> growth_;  ///< If it is set, the gammas wait for a band's alpha.
};

namespace detail {

struct BlockRule {
  double scale;       ///< Gamma1 sqrt(log n). With m rows on a side, a bound is this over sqrt(m).
  double least_rows;  ///< Gamma2 log n. A row gives a bound if it has as many on both sides.
};

/// The lower side of the band. Rows with tied x go together, and a row may stand for many.
inline Envelope lower_side(const std::vector<double>& x, const std::vector<double>& fit,
                           const std::vector<double>& counts, BlockRule rule) {
  const TieGroups groups(x, counts);
  Envelope envelope;
  for (std::size_t row = 0; row < fit.size();) {
    // (ii) The block of rows, from l to u, over which the fit is constant.
    Window block{row, row + 1};
    while (block.end < fit.size() && fit[block.end] == fit[block.begin]) ++block.end;

    while (row < block.end) {
      const std::size_t next = groups.around(row).end;
      const auto left = static_cast<double>(groups.size_of({block.begin, next}));  // i - l + 1
      const auto right = static_cast<double>(groups.size_of({row, block.end}));    // u - i + 1
      // (iii) The set G holds the rows that are far from both ends of their block.
      if ((std::min)(left, right) >= rule.least_rows) {
        // (iv) Each row of G has a bound of its own.
        const double bound = fit[row] - (rule.scale / std::sqrt(left));
        // (v) It holds up to the next row of G, and (vi) from there on if later ones are lower.
        envelope.raise(x[row], bound);
      }
      row = next;
    }
  }
  return envelope;
}

/// The upper side is the lower side of the rows turned half a circle. Each is clipped to `bounds`,
/// which are 0 and 1 in the paper, and is a step function between the rows, as in its section 3.3.
inline Curves band_around_blocks(Design design, std::vector<double> fit, BlockRule rule,
                                 Bounds bounds) {
  StepFunction curve = design.hold_left(fit);
  StepFunction lower = lower_side(design.x, fit, design.weights, rule).as_lower(bounds);
  turn(design.x);
  turn(fit);
  StepFunction upper = lower_side(design.x, fit, reversed(design.weights), rule).as_upper(bounds);
  return {std::move(curve), design.restore(std::move(lower)), design.restore(std::move(upper))};
}

}  // namespace detail

inline Band BlockBand::build(detail::Design design, const BandOptions& options) const {
  const Bounds bounds = options.shape.bounds;
  const auto [gamma1, gamma2] = gammas(options.alpha);

  // (i) The isotonic quantile fit.
  std::vector<double> fit = detail::quantile_of_rows(design, options.tau, bounds, options.threads);

  // (ii) to (vi). The theorem's proof needs n >= 3. Below that, the band is the bounds.
  const double n = design.counted();
  const double scale = gamma1 * std::sqrt(std::log(n));
  const double least_rows = n < 3 ? infinity : gamma2 * std::log(n);
  detail::Curves curves =
      detail::band_around_blocks(std::move(design), std::move(fit), {scale, least_rows}, bounds);

  const bool guaranteed = growth_ && growth_->is_possible(options.tau);
  return {std::move(curves.fit), std::move(curves.lower), std::move(curves.upper), guaranteed};
}

}  // namespace isobandit
