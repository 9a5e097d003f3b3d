#pragma once

// The paper's estimator (section 3) is the increasing sequence t of least pinball loss,
//
//   sum over i of rho(y[i] - t[i]),   where rho(r) = r (tau - [r < 0]).
//
// Let F_i(c) be the least loss of the first i rows, if none is fitted above c. Then
//
//   F_i(c) = min over t <= c of F_(i-1)(t) + rho(y[i] - t).
//
// Each F is convex and piecewise linear, and falls until it is flat. So it is known by its
// breakpoints, and the highest of them is the smallest best value for row i, were that row the
// last. A row adds one breakpoint, and each leaves at most once, which takes O(n log n) in all.
// Rote gives this for the median, in "Isotonic regression by dynamic programming" (2019).

#include <algorithm>
#include <cstddef>

#include "isobandit/detail/fitting/breakpoints.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Turns the breakpoints of F_(i-1) into those of F_i.
///
/// The row's loss bends at `y` by `rise + fall`, and leaves a slope of `fall` at the far right.
/// Taking the minimum over t <= c flattens that slope, from the highest breakpoint down.
template <class Slope, class Breakpoints>
inline void add_row(double y, Slope rise, Slope fall, Breakpoints& breakpoints) {
  Slope excess = fall;
  while (breakpoints.has_above(y) && breakpoints.top().slope <= excess) {
    excess -= breakpoints.top().slope;
    breakpoints.pop();
  }
  if (breakpoints.has_above(y)) {
    breakpoints.top().slope -= excess;
    excess = 0;
  }
  breakpoints.push({y, rise + (fall - excess)});
}

/// Writes the smallest increasing quantile fit of y[begin, end) to `fit`, which may be `y`.
template <class Slopes, class Breakpoints>
void dynamic_program(const double* y, std::size_t begin, std::size_t end, const Slopes& slopes,
                     Bounds bounds, Breakpoints& breakpoints, double* fit) {
  // Forwards: each row's best value, were it the last.
  for (std::size_t i = begin; i < end; ++i) {
    add_row(y[i], slopes.rise(i), slopes.fall(i), breakpoints);
    fit[i] = breakpoints.top().value;
  }
  // Backwards: no row may pass the one after it. Clipping then gives the best fit within bounds.
  double cap = infinity;
  for (std::size_t i = end; i-- > begin;) {
    cap = (std::min)(cap, fit[i]);
    fit[i] = bounds.clip(cap);
  }
}

}  // namespace isobandit::detail
