#pragma once

// The lower curve of a convex band. The curve is below the ceiling, so if it is above a point, it
// stays above the steepest line from the ceiling through that point, beyond it.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <limits>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/convex/convex_rows.hpp"
#include "isobandit/detail/convex/hull.hpp"
#include "isobandit/detail/convex/probe.hpp"
#include "isobandit/piecewise_linear.hpp"

namespace isobandit::detail {

/// If the curve is not below the point, it is not below its two rays. A missing one is -infinity.
struct Rays {
  Point point;
  double rightwards;
  double leftwards;  ///< The rise for each unit to the left.

  double operator()(double x) const {
    if (x == point.x) return point.y;
    return point.y + ((x > point.x ? rightwards : leftwards) * std::abs(x - point.x));
  }
};

/// The height of a ray, less a margin for rounding.
inline double safely(const Rays& rays, double x) {
  const double y = rays(x);
  return std::isfinite(y) ? y - (rounding_margin * (std::abs(y) + std::abs(rays.point.y)))
                          : -infinity;
}

class RayCaster {
 public:
  RayCaster(const Hull& ceiling, bool increasing)
      : ceiling_(ceiling),
        mirror_{turned(ceiling.x), reversed(ceiling.y)},
        increasing_(increasing) {}

  /// They start on the ceiling, outside the stretch from `from` to `to`.
  Rays operator()(Point point, double from, double to) const {
    if (point.y == -infinity) return {point, 0, 0};
    const double rightwards = ceiling_.steepest_to(point, from);
    return {point, increasing_ ? (std::max)(rightwards, 0.0) : rightwards,
            mirror_.steepest_to({-point.x, point.y}, -to)};
  }
  Rays operator()(Point point) const { return (*this)(point, point.x, point.x); }

  /// For a bound that was found, which is cut down to the `highest` row. A bound that is over the
  /// ceiling refutes the shape. It stays over, but casts no rays, which would grow without limit.
  [[nodiscard]] Rays from_bound(Point bound, double highest) const {
    const double ceiling = ceiling_.at(bound.x);
    const double over = ceiling + (4 * rounding_margin * (std::abs(ceiling) + std::abs(highest)));
    if (bound.y > over)
      return {{bound.x, (std::min)(bound.y, (std::max)(highest, over))},
              increasing_ ? 0 : -infinity,
              -infinity};
    return (*this)({bound.x, ceiling < infinity ? bound.y : (std::min)(bound.y, highest)});
  }

 private:
  const Hull& ceiling_;
  Hull mirror_;
  bool increasing_;
};

/// The greater of the rays of two neighbours, from one to the next.
/// The ends reach as far again as the data's span. Beyond that, only a rising ray keeps its value.
inline PiecewiseLinear join_rays(std::vector<Rays> all) {
  const bool ends_rising = all.back().rightwards >= 0;
  const double span = all.back().point.x - all.front().point.x;
  const auto nothing_at = [](double x) { return Rays{{x, -infinity}, 0, 0}; };
  const double first = std::nextafter(all.front().point.x - span, -infinity);
  const double last = std::nextafter(all.back().point.x + span, infinity);
  all.insert(all.begin(), nothing_at(first));
  all.push_back(nothing_at(last));

  std::vector<double> knots{first};
  std::vector<double> values{-infinity};
  const auto add = [&](double x, double y) {
    if (x <= knots.back()) return;
    knots.push_back(x);
    values.push_back(y);
  };
  for (std::size_t j = 1; j < all.size(); ++j) {
    const Rays& left = all[j - 1];
    const Rays& right = all[j];
    const double from = std::nextafter(left.point.x, infinity);
    const double to = std::nextafter(right.point.x, -infinity);
    const auto is_left_higher = [&](double x) { return left(x) > right(x); };
    const auto add_best = [&](double x) { add(x, (std::max)(safely(left, x), safely(right, x))); };
    if (from <= to) {
      add_best(from);
      if (is_left_higher(from) != is_left_higher(to)) {
        add_best(last_alike(from, to, is_left_higher));
        add_best(std::nextafter(knots.back(), infinity));
      }
      add_best(to);
    }
    if (j + 1 < all.size()) add_best(right.point.x);
  }
  if (!ends_rising) add(last, -infinity);
  return {std::move(knots), std::move(values)};
}

/// `height(x, hints)` is a `Prober::Bound` on the curve at x. It is asked at some rows' x.
template <class Height>
PiecewiseLinear floor_from(const ConvexRows& rows, const RayCaster& cast, const Height& height) {
  struct Probe {
    Rays rays = {};
    Window tied = {};
    SignTest test;
  };
  const double highest = (std::max)(rows.highest, rows.bounds.lower);
  const TieGroups groups(rows.x, rows.weights);
  const auto probe = [&](std::size_t row, std::initializer_list<SignTest> hints) {
    const Prober::Bound bound = height(rows.x[row], hints);
    return Probe{cast.from_bound({rows.x[row], bound.value}, highest), groups.around(row),
                 bound.test};
  };
  constexpr double unbounded = 1e290;  // An infinite shortfall, which a count can still multiply.
  std::vector<Probe> probes{probe(0, {})};
  if (groups.count() > 1) probes.push_back(probe(rows.size() - 1, {}));
  refine(
      probes,
      [&](const Probe& left, const Probe& right) {
        const Point a = left.rays.point;
        const Point b = right.rays.point;
        const double shortfall = (b.y - left.rays(b.x)) + (a.y - right.rays(a.x));
        const auto between = static_cast<double>(groups.size_of({left.tied.end, right.tied.begin}));
        return between * (std::isfinite(shortfall) ? std::abs(shortfall) : unbounded);
      },
      [&](const Probe& left, const Probe& right) {
        const std::size_t middle =
            (groups.position_of(left.tied.end) + groups.position_of(right.tied.begin)) / 2;
        return probe(groups.row_at(middle, left.tied.end), {left.test, right.test});
      });
  std::vector<Rays> all(probes.size());
  std::transform(probes.begin(), probes.end(), all.begin(),
                 [](const Probe& each) { return each.rays; });
  // A neighbour's ray may pass above what a probe found by itself.
  const auto lift = [&](Rays& rays, const Rays& neighbour) {
    const double x = rays.point.x;
    if (neighbour(x) > rays.point.y) rays = cast.from_bound({x, safely(neighbour, x)}, highest);
  };
  for (std::size_t j = 1; j < all.size(); ++j) lift(all[j], all[j - 1]);
  for (std::size_t j = all.size() - 1; j > 0; --j) lift(all[j - 1], all[j]);
  return join_rays(std::move(all));
}

/// In each window enough rows are not above the curve, so as many of their rays are not.
inline PiecewiseLinear quantile_floor(const ConvexRows& rows, const Hull& ceiling, double tau,
                                      double alpha, Favoured favoured) {
  const RayCaster cast(ceiling, rows.increasing);
  constexpr double missing = (std::numeric_limits<double>::max)();
  std::vector<double> right_slopes(rows.size());
  std::vector<double> left_slopes(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Rays rays = cast({rows.x[i], rows.y[i]});
    // A finite stand-in for a missing ray gives 0, and not NaN, at no distance.
    right_slopes[i] = (std::max)(rays.rightwards, -missing);
    left_slopes[i] = -(std::max)(rays.leftwards, -missing);
  }
  Prober prober(rows, tau, alpha, Side::lower, favoured);
  return floor_from(rows, cast, [&](double at, std::initializer_list<SignTest> hints) {
    const std::size_t left = count_leading(rows.x, [&](double x) { return x < at; });
    const auto height = [at, left, x = rows.x.data(), y = rows.y.data(),
                         rightwards = right_slopes.data(),
                         leftwards = left_slopes.data()](std::size_t i) {
      return y[i] + ((i < left ? rightwards : leftwards)[i] * (at - x[i]));
    };
    Prober::Bound bound = prober(height, rows.bounds.lower, hints);
    if (bound.value < -std::sqrt(missing)) bound = {rows.bounds.lower, {}};
    return bound;
  });
}

}  // namespace isobandit::detail
