#pragma once

#include <algorithm>
#include <cstddef>
#include <queue>
#include <vector>

#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// A lower bound on the minimum over q of `falling`(q) + `rising`(q), by branch and bound on a
/// ladder of `rungs` values of q, whose ends are the extremes.
///
/// It stops at a bound of `enough`, within `tolerance` of the minimum, or between two neighbouring
/// rungs. If the minimum is seen to be under `useless`, it gives up and returns -infinity.
template <class Falling, class Rising>
double least_sum(std::size_t rungs, const Falling& falling, const Rising& rising, double useless,
                 double enough, double tolerance) {
  struct Span {
    std::size_t low;
    std::size_t high;
    double rising_at_low;
    double falling_at_high;

    [[nodiscard]] double bound() const { return rising_at_low + falling_at_high; }
    bool operator<(const Span& other) const { return bound() > other.bound(); }
  };
  std::priority_queue<Span> weakest;
  weakest.push({0, rungs - 1, rising(0), falling(rungs - 1)});
  for (double least_seen = infinity; least_seen >= useless;) {
    const Span span = weakest.top();
    if (span.bound() >= (std::min)(enough, least_seen - tolerance) || span.high - span.low < 2) {
      return span.bound();
    }
    weakest.pop();
    const std::size_t middle = (span.low + span.high) / 2;
    const double fall = falling(middle);
    const double rise = rising(middle);
    least_seen = (std::min)(least_seen, fall + rise);
    weakest.push({span.low, middle, span.rising_at_low, fall});
    weakest.push({middle, span.high, rise, span.falling_at_high});
  }
  return -infinity;
}

}  // namespace isobandit::detail
