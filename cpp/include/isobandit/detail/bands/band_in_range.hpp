#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/curves.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/range.hpp"

namespace isobandit::detail {

inline Bounds bounds_of_a_mean(Range range, Bounds given, double tau) {
  if (tau != 0.5) refuse("this band bounds the mean, so tau must stay 0.5, got ", tau);
  require_valid(given);
  const Bounds bounds{(std::max)(given.lower, range.low()), (std::min)(given.upper, range.high())};
  if (bounds.lower > bounds.upper) refuse("the bounds of the curve lie outside the range of y");
  return bounds;
}

/// A band for a mean in `range`, from `envelope(x, shares, side)`, which bounds from below the
/// rising mean of shares in [0, 1]. For the upper side, the rows are turned half a circle.
template <class EnvelopeOf>
Curves band_in_range(const Design& design, Range range, Bounds bounds, const Threads& threads,
                     const EnvelopeOf& envelope) {
  const auto fit = [&] { return design.hold_left(mean_of_rows(design, bounds)); };
  const auto side_of = [&](Side side) {
    const bool turned = side == Side::upper;
    std::vector<double> x = design.x;
    std::vector<double> shares(design.size());
    std::transform(design.y.begin(), design.y.end(), shares.begin(),
                   [&](double y) { return range.to_share(y); });
    if (turned) {
      turn(x);
      turn(shares);
      for (double& share : shares) share += 1;
    }
    Envelope result = envelope(x, shares, side);
    result.transform([&](double share) {
      return turned ? -range.from_share(1 - share) : range.from_share(share);
    });
    return design.restore(turned ? std::move(result).as_upper(bounds)
                                 : std::move(result).as_lower(bounds));
  };
  return build_curves(threads.for_rows(design.size()), fit, side_of);
}

}  // namespace isobandit::detail
