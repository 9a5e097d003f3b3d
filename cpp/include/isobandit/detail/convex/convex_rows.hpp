#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/convex/chord.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/piecewise_linear.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Sorted rows, reflected so that the curve is convex, and increases if it has a direction.
class ConvexRows {
 public:
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> weights;  ///< Positive, or none at all.
  double lowest = infinity;     ///< Of y.
  double highest = -infinity;
  Bounds bounds;
  bool increasing;

  /// Squares and slopes of values within this factor of 1 stay finite.
  static constexpr double largest = 1e100;
  static constexpr double least_span = 1e-100;

  ConvexRows(Values given_x, Values given_y, const CurvedShape& shape, Values given_weights)
      : bounds(shape.bounds),
        increasing(shape.increasing.has_value()),
        is_negated_(shape.curvature == Curvature::concave),
        is_mirrored_(shape.increasing == is_negated_) {
    Design design(given_x, given_y, {!is_mirrored_, bounds}, given_weights);
    x = std::move(design.x);
    y = std::move(design.y);
    weights = std::move(design.weights);
    if (is_negated_) bounds = {-bounds.upper, -bounds.lower};
    for (double& value : y) {
      value = is_negated_ ? -value : value;
      lowest = (std::min)(lowest, value);
      highest = (std::max)(highest, value);
    }
    if ((std::max)({-x.front(), x.back(), -lowest, highest}) > largest) {
      refuse("with curvature, x and y must be within 1e100 of zero; change their units");
    }
    if (x.back() > x.front() && x.back() - x.front() < least_span) {
      refuse("with curvature, x must span at least 1e-100; change its unit");
    }
  }

  [[nodiscard]] std::size_t size() const { return y.size(); }
  [[nodiscard]] Point point(std::size_t row) const { return {x[row], y[row]}; }
  [[nodiscard]] bool is_negated() const { return is_negated_; }
  [[nodiscard]] double weight(std::size_t row) const { return weights.empty() ? 1 : weights[row]; }

  /// The caller's quantile, as one of these rows.
  [[nodiscard]] double level(double tau) const { return is_negated_ ? 1 - tau : tau; }

  /// Turns a function of these rows into a function of the caller's.
  [[nodiscard]] PiecewiseLinear restore(const PiecewiseLinear& f) const {
    std::vector<double> values = f.values();
    for (double& value : values) value = is_negated_ ? 0.0 - value : value;
    const PiecewiseLinear signed_back(f.knots(), std::move(values));
    return is_mirrored_ ? mirrored(signed_back) : signed_back;
  }

 private:
  bool is_negated_;
  bool is_mirrored_;
};

}  // namespace isobandit::detail
