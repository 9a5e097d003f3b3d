#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/piecewise_linear.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Centred isotonic regression (Oron and Flournoy, 2017): each block of the fit becomes a knot at
/// its weighted mean x.
inline PiecewiseLinear through_the_centres(const Design& design, const std::vector<double>& fit,
                                           const Shape& shape) {
  const double scale = checked_range(design.weights, design.y).normaliser();
  std::vector<double> knots;
  std::vector<double> values;
  double total = 0;
  for (std::size_t i = 0; i < design.size(); ++i) {
    if (i == 0 || (fit[i] != fit[i - 1] && design.x[i] != design.x[i - 1])) {
      knots.push_back(design.x[i]);
      values.push_back(fit[i]);
      total = 0;
    }
    const double weight = design.weights.empty() ? 1 : design.weights[i] * scale;
    total += weight;
    const double share = total > 0 ? weight / total : 1;
    const double centre = (knots.back() * (1 - share)) + (design.x[i] * share);
    knots.back() = std::clamp(centre, knots.back(), design.x[i]);
  }
  const PiecewiseLinear curve = clipped({std::move(knots), std::move(values)}, shape.bounds);
  return shape.increasing ? curve : mirrored(curve);
}

}  // namespace isobandit::detail
