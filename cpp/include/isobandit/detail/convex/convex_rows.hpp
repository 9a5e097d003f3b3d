#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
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
    const auto is_huge = [](double value) { return std::abs(value) > largest; };
    if (is_huge(x.front()) || is_huge(x.back()) || std::any_of(y.begin(), y.end(), is_huge)) {
      refuse("with curvature, x and y must be within 1e100 of zero; change their units");
    }
    if (x.back() > x.front() && x.back() - x.front() < least_span) {
      refuse("with curvature, x must span at least 1e-100; change its unit");
    }
    if (!is_negated_) return;
    for (double& value : y) value = -value;
    bounds = {-bounds.upper, -bounds.lower};
  }

  [[nodiscard]] std::size_t size() const { return y.size(); }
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

/// The median of a sample of values, and their typical distance from it, which is positive.
struct Spread {
  double centre;
  double scale = 1;

  explicit Spread(const std::vector<double>& y) {
    std::vector<double> sample;
    for (std::size_t i = 0; i < y.size(); i += 1 + (y.size() / sampled)) sample.push_back(y[i]);
    centre = median_of(sample);
    double farthest = 0;
    for (const double value : y) farthest = (std::max)(farthest, std::abs(value - centre));
    for (double& value : sample) value = std::abs(value - centre);
    sample.erase(std::remove(sample.begin(), sample.end(), 0.0), sample.end());
    if (farthest > 0)
      scale = sample.empty() ? farthest : (std::max)(median_of(sample), least_share * farthest);
  }

 private:
  static constexpr std::size_t sampled = 4096;
  static constexpr double least_share = 1e-30;  ///< Of the farthest value's distance.

  static double median_of(std::vector<double>& values) {
    const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
  }
};

}  // namespace isobandit::detail
