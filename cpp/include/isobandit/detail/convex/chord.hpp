#pragma once

#include "isobandit/detail/convex/sum.hpp"

namespace isobandit::detail {

struct Point {
  double x;
  double y;
};

/// Heights that differ by less than this share of their own size, some 30 roundings, are equal.
inline constexpr double height_tolerance = 0x1p-47;

/// The straight line between two points. Each end enters by its own share, so a huge end costs no
/// precision near a small one.
class Chord {
 public:
  Chord(Point left, Point right)
      : from_(left.x),
        to_(right.x),
        left_(Sum::of(left.y / (right.x - left.x))),
        right_(Sum::of(right.y / (right.x - left.x))) {}

  /// At an x between the ends.
  [[nodiscard]] Sum at(double x) const {
    const double to_go = to_ - x;
    const double gone = x - from_;
    return {(left_.value * to_go) + (right_.value * gone),
            (left_.size * to_go) + (right_.size * gone)};
  }

  [[nodiscard]] Sum residual(Point point) const { return Sum::of(point.y) - at(point.x); }

 private:
  double from_;
  double to_;
  Sum left_;
  Sum right_;
};

inline double slope_between(Point a, Point b) { return (b.y - a.y) / (b.x - a.x); }

}  // namespace isobandit::detail
