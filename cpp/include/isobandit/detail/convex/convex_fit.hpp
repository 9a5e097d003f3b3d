#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/detail/convex/chord.hpp"
#include "isobandit/detail/convex/convex_problem.hpp"
#include "isobandit/detail/convex/convex_rows.hpp"
#include "isobandit/detail/convex/hull.hpp"
#include "isobandit/detail/convex/mean_search.hpp"
#include "isobandit/detail/convex/quantile_search.hpp"
#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/piecewise_linear.hpp"

namespace isobandit::detail {

/// The highest line of the wanted shape that is below `size` points, which come by rising x.
/// There is none if it misses one of them by more than `tolerance` of that point's own size.
template <class PointAt>
std::optional<Hull> hull_through(std::size_t size, const PointAt& point_at, const ConvexRows& rows,
                                 double tolerance) {
  Hull hull;
  for (std::size_t i = 0; i < size; ++i) hull.add(point_at(i));
  if (rows.increasing) hull.flatten_from(rows.x.front());
  for (std::size_t i = 0, edge = 0; i < size; ++i) {
    const Point point = point_at(i);
    while (point.x > hull.x[edge + 1]) ++edge;
    const Chord line(hull.vertex(edge), hull.vertex(edge + 1));
    if (line.residual(point).is_positive(tolerance)) return std::nullopt;
  }
  return hull;
}

/// Whether some row is above the line between its neighbours. Noisy rows show it at once.
inline bool has_a_peak(const ConvexRows& rows) {
  for (std::size_t i = 1; i + 1 < rows.size(); ++i) {
    if (rows.x[i - 1] == rows.x[i + 1] && rows.y[i - 1] == rows.y[i + 1]) continue;
    const Chord line(rows.point(i - 1), rows.point(i + 1));
    if (rows.x[i - 1] == rows.x[i + 1] ||
        line.residual(rows.point(i)).is_positive(height_tolerance))
      return true;
  }
  return false;
}

/// Without the vertices that lie on the line through the others, but for rounding.
inline PiecewiseLinear simplified(const Hull& hull, Bounds bounds) {
  std::vector<double> knots{hull.x[0]};
  std::vector<double> values{bounds.clip(hull.y[0])};
  std::vector<std::size_t> pending{hull.x.size() - 1};
  for (std::size_t from = 0; !pending.empty();) {
    const std::size_t to = pending.back();
    const Chord line(hull.vertex(from), hull.vertex(to));
    std::size_t deepest = from;
    double greatest = 0;
    for (std::size_t i = from + 1; i < to; ++i) {
      const Sum depth = -line.residual(hull.vertex(i));
      if (depth.value <= greatest || !depth.is_positive(height_tolerance / 8)) continue;
      deepest = i;
      greatest = depth.value;
    }
    if (deepest > from) {
      pending.push_back(deepest);
      continue;
    }
    knots.push_back(hull.x[to]);
    values.push_back(bounds.clip(hull.y[to]));
    from = to;
    pending.pop_back();
  }
  return {std::move(knots), std::move(values)};
}

/// The searches end only when the conditions on forces hold. This checks those on the shape.
inline Hull searched_fit(const ConvexRows& rows, std::optional<double> tau) {
  constexpr double tolerance = 1e-10;
  const ConvexProblem problem(rows);
  const std::vector<Point> knots =
      tau ? QuantileSearch(problem, *tau).run() : MeanSearch(problem).run();
  const auto knot_at = [&](std::size_t j) { return problem.restore(knots[j]); };
  std::optional<Hull> hull = hull_through(knots.size(), knot_at, rows, tolerance);
  if (!hull) fail_to_fit("rounding left it concave");
  for (const double end : {hull->y.front(), hull->y.back()}) {
    if ((Sum::of(end) - Sum::of(rows.bounds.upper)).is_positive(tolerance))
      fail_to_fit("rounding left it beyond a bound");
  }
  return *std::move(hull);
}

/// The `tau`-quantile of these rows, or with none their mean.
inline PiecewiseLinear convex_fit(const ConvexRows& rows, std::optional<double> tau) {
  const Bounds bounds = rows.bounds;
  if (rows.x.front() == rows.x.back() || bounds.lower == bounds.upper) {
    const std::vector<double> place(rows.size());
    const StepFunction level = rising_fit(place, rows.y, tau, bounds, rows.weights);
    return {{rows.x[0]}, {level(0)}};
  }
  const double level = bounds.clip(rows.lowest);
  if (level == bounds.clip(rows.highest)) return {{rows.x.front(), rows.x.back()}, {level, level}};
  if (bounds.lower <= rows.lowest && rows.highest <= bounds.upper && !has_a_peak(rows)) {
    // Rows that are convex already are their own fit.
    const auto row_at = [&](std::size_t i) { return rows.point(i); };
    if (const auto hull = hull_through(rows.size(), row_at, rows, height_tolerance))
      return simplified(*hull, bounds);
  }
  return simplified(searched_fit(rows, tau), bounds);
}

}  // namespace isobandit::detail
