#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace isobandit::detail {

/// A straight line from (x0, y0) to (x1, y1). All four are finite, and x0 differs from x1.
class Segment {
 public:
  Segment(double x0, double y0, double x1, double y1) : x0_(x0), y0_(y0), x1_(x1), y1_(y1) {
    // Values are reckoned from the first end. From a far greater one, a small value would be lost.
    constexpr double far_greater = 1024;
    if (std::abs(y0) / far_greater > std::abs(y1)) {
      std::swap(x0_, x1_);
      std::swap(y0_, y1_);
    }
  }

  /// The value at an x between the ends.
  double operator()(double x) const {
    // Halves cannot overflow. They serve only then, since they lose the last bit of a subnormal.
    const double scale = std::isinf(x1_ - x0_) ? 0.5 : 1;
    const double start = scale * x0_;
    const double share = ((scale * x) - start) / ((scale * x1_) - start);
    const double half_way = share * half_rise();
    const auto [low, high] = std::minmax(y0_, y1_);
    return std::clamp(y0_ + half_way + half_way, low, high);
  }

  /// Over twice the most by which the call can miss the exact line, when it returns `value`.
  ///
  /// `half_way` comes of five roundings, and the sum of two more. With u half of epsilon, they add
  /// up to under 7u (|y0| + |value|), and the last term covers underflow. It is convex in x.
  [[nodiscard]] double margin(double value) const {
    constexpr double relative = 8 * std::numeric_limits<double>::epsilon();
    const double underflow = (std::numeric_limits<double>::min)() * (1 + std::abs(half_rise()));
    return (relative * std::abs(y0_)) + (relative * std::abs(value)) + underflow;
  }

 private:
  [[nodiscard]] double half_rise() const { return (y1_ / 2) - (y0_ / 2); }

  double x0_;
  double y0_;
  double x1_;
  double y1_;
};

}  // namespace isobandit::detail
