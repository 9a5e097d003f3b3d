#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// A place where a convex piecewise linear function bends, and by how much.
template <class Slope>
struct Breakpoint {
  double value;
  Slope slope;
};

/// Any number of breakpoints, highest on top.
template <class Slope>
class BreakpointHeap {
 public:
  explicit BreakpointHeap(std::size_t capacity) { points_.reserve(capacity); }

  [[nodiscard]] bool has_above(double value) const {
    return !points_.empty() && points_.front().value > value;
  }
  Breakpoint<Slope>& top() { return points_.front(); }
  void push(Breakpoint<Slope> point) {
    points_.push_back(point);
    std::push_heap(points_.begin(), points_.end(), lower);
  }
  void pop() {
    std::pop_heap(points_.begin(), points_.end(), lower);
    points_.pop_back();
  }

 private:
  static constexpr auto lower = [](const auto& a, const auto& b) { return a.value < b.value; };
  std::vector<Breakpoint<Slope>> points_;
};

/// A few breakpoints in a sorted array, which beats a heap at this size.
template <class Slope, std::size_t Capacity>
class BreakpointList {
 public:
  BreakpointList() { points_[0] = {-infinity, 0}; }  // NOLINT(*-member-init): filled as it grows

  [[nodiscard]] bool has_above(double value) const { return points_[last_].value > value; }
  Breakpoint<Slope>& top() { return points_[last_]; }
  void push(Breakpoint<Slope> point) {
    std::size_t place = ++last_;
    for (; points_[place - 1].value > point.value; --place) points_[place] = points_[place - 1];
    points_[place] = point;
  }
  void pop() { --last_; }

 private:
  std::array<Breakpoint<Slope>, Capacity + 1> points_;
  std::size_t last_ = 0;
};

/// Writes the smallest increasing quantile fit of y[begin, end) to `fit`, which may be `y`.
///
/// The least loss of a prefix, as a function of a cap on its last value, is convex and piecewise
/// linear. A row adds a breakpoint, and the running minimum takes the row's `fall` off the slopes
/// at the top. The top is then the smallest best value for that row, were it the last. Rote gives
/// this for the median, in "Isotonic regression by dynamic programming" (2019).
template <class Slopes, class Breakpoints>
void dynamic_program(const double* y, std::size_t begin, std::size_t end, const Slopes& slopes,
                     Bounds bounds, Breakpoints& breakpoints, double* fit) {
  for (std::size_t i = begin; i < end; ++i) {
    const double value = y[i];
    auto excess = slopes.fall(i);
    while (breakpoints.has_above(value) && breakpoints.top().slope <= excess) {
      excess -= breakpoints.top().slope;
      breakpoints.pop();
    }
    if (breakpoints.has_above(value)) {
      breakpoints.top().slope -= excess;
      excess = 0;
    }
    breakpoints.push({value, slopes.rise(i) + (slopes.fall(i) - excess)});
    fit[i] = breakpoints.top().value;
  }
  double cap = infinity;
  for (std::size_t i = end; i-- > begin;) {
    cap = (std::min)(cap, fit[i]);
    fit[i] = bounds.clip(cap);
  }
}

}  // namespace isobandit::detail
