#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

#include "isobandit/detail/convex/chord.hpp"
#include "isobandit/detail/convex/convex_rows.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// The rows as the solvers read them. Units change by powers of two, which is exact, and only to
/// keep products from overflow and underflow: no tolerance depends on them.
class ConvexProblem {
 public:
  /// Every fit starts with a knot that is fixed here, so far left that the piece from it is level
  /// to the last bit. To increase is then only to be convex at the next knot too.
  static constexpr Point far_left{-0x1p220, 0};
  static constexpr double span = 0x1p100;
  static constexpr double tallest = 0x1p200;
  static constexpr double heaviest = 0x1p200;

  /// x must take two values, and y too.
  explicit ConvexProblem(const ConvexRows& rows)
      : rows_(rows),
        x_scale_(normaliser(rows.x.back() - rows.x.front()) * span),
        weight_scale_(checked_range(rows.weights, rows.y).normaliser()) {
    const double low = rows.lowest;
    const double high = rows.highest;
    // An offset that all rows share would use up digits. Taking this one enlarges no row.
    const bool has_offset = high - low < (std::min)(std::abs(low), std::abs(high));
    origin_ = has_offset ? std::clamp(0.0, low, high) : 0;
    y_scale_ = normaliser((std::max)(high - origin_, origin_ - low));
  }

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] bool increasing() const { return rows_.increasing; }
  [[nodiscard]] Bounds bounds() const {
    return {height(rows_.bounds.lower), height(rows_.bounds.upper)};
  }

  [[nodiscard]] double x(std::size_t row) const { return rows_.x[row] * x_scale_; }
  [[nodiscard]] double y(std::size_t row) const { return height(rows_.y[row]); }
  [[nodiscard]] double weight(std::size_t row) const {
    return (std::max)(rows_.weight(row) * weight_scale_, least_share) * heaviest;
  }

  [[nodiscard]] Point restore(Point point) const {
    return {point.x / x_scale_, origin_ + (point.y / tallest / y_scale_)};
  }

 private:
  static constexpr double least_share = 0x1p-800;  ///< Of the heaviest weight.

  [[nodiscard]] double height(double y) const { return (y - origin_) * y_scale_ * tallest; }

  const ConvexRows& rows_;
  double x_scale_;
  double weight_scale_;
  double origin_;
  double y_scale_;
};

[[noreturn]] inline void fail_to_fit(const std::string& cause) {
  throw std::runtime_error("the convex fit could not be shown to be optimal: " + cause +
                           ". The monotone fit, with no curvature, takes any data");
}

}  // namespace isobandit::detail
