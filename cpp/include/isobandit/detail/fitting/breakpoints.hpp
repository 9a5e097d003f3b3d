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

}  // namespace isobandit::detail
