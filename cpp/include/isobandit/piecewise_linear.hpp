#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <utility>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/search.hpp"
#include "isobandit/detail/segment.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/shape.hpp"

namespace isobandit {

/// Straight lines between knots, and the end values beyond them. Between two knots of which one has
/// an infinite value, the function is infinite.
class PiecewiseLinear {
 public:
  PiecewiseLinear(std::vector<double> knots, std::vector<double> values)
      : knots_(std::move(knots)), values_(std::move(values)) {
    if (knots_.empty() || values_.size() != knots_.size()) {
      detail::refuse("knots and values must have the same length, and not be empty, got ",
                     knots_.size(), " and ", values_.size());
    }
    detail::require_curve(knots_, values_);
  }

  /// The value at x, or NaN at NaN.
  double operator()(double x) const {
    if (std::isnan(x)) return x;
    const std::size_t next = detail::count_leading(knots_, [x](double knot) { return knot <= x; });
    if (next == 0) return values_.front();
    const double left = values_[next - 1];
    if (next == knots_.size() || x == knots_[next - 1] || std::isinf(left)) return left;
    const double right = values_[next];
    if (std::isinf(right)) return right;
    return detail::Segment(knots_[next - 1], left, knots_[next], right)(x);
  }

  [[nodiscard]] const std::vector<double>& knots() const { return knots_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  std::vector<double> knots_;
  std::vector<double> values_;
};

namespace detail {

/// The last double from `from` on at which `holds` is what it is at `from`. At `to` it differs.
template <class Predicate>
double last_alike(double from, double to, const Predicate& holds) {
  const bool first = holds(from);
  while (ordinal(to) - ordinal(from) > 1) {
    const double middle = halfway(from, to);
    if (holds(middle) == first) {
      from = middle;
    } else {
      to = middle;
    }
  }
  return from;
}

inline std::vector<double> knots_of_both(const PiecewiseLinear& f, const PiecewiseLinear& g) {
  std::vector<double> knots;
  std::set_union(f.knots().begin(), f.knots().end(), g.knots().begin(), g.knots().end(),
                 std::back_inserter(knots));
  return knots;
}

inline IntervalSet where_greater(const PiecewiseLinear& f, const PiecewiseLinear& g) {
  const auto holds = [&](double x) { return f(x) > g(x); };
  const std::vector<double> knots = knots_of_both(f, g);
  std::vector<Interval> parts;
  if (holds(knots[0])) parts.push_back({-infinity, infinity});
  for (std::size_t i = 1; i < knots.size(); ++i) {
    if (holds(knots[i - 1]) == holds(knots[i])) continue;
    const double last = last_alike(knots[i - 1], knots[i], holds);
    if (holds(knots[i])) {
      parts.push_back({std::nextafter(last, infinity), infinity});
    } else {
      parts.back().upper = last;
    }
  }
  return IntervalSet(parts);
}

/// With new knots where it meets a bound.
inline PiecewiseLinear clipped(const PiecewiseLinear& f, Bounds bounds) {
  std::vector<double> knots = f.knots();
  for (const double bound : {bounds.lower, bounds.upper}) {
    const auto is_over = [&](double x) { return f(x) > bound; };
    for (std::size_t i = 1; i < f.knots().size() && std::isfinite(bound); ++i) {
      if ((f.values()[i - 1] > bound) == (f.values()[i] > bound)) continue;
      knots.push_back(last_alike(f.knots()[i - 1], f.knots()[i], is_over));
      knots.push_back(std::nextafter(knots.back(), infinity));
    }
  }
  std::sort(knots.begin(), knots.end());
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  std::vector<double> values(knots.size());
  std::transform(knots.begin(), knots.end(), values.begin(),
                 [&](double x) { return bounds.clip(f(x)); });
  return {std::move(knots), std::move(values)};
}

/// The function x -> f(-x).
inline PiecewiseLinear mirrored(const PiecewiseLinear& f) {
  std::vector<double> knots(f.knots().rbegin(), f.knots().rend());
  for (double& knot : knots) knot = 0.0 - knot;
  return {std::move(knots), {f.values().rbegin(), f.values().rend()}};
}

}  // namespace detail
}  // namespace isobandit
