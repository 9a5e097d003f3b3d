#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/detail/convex/convex_rows.hpp"
#include "isobandit/detail/convex/hull.hpp"
#include "isobandit/detail/convex/knot_search.hpp"
#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/piecewise_linear.hpp"

namespace isobandit::detail {

inline UnitRows in_units(const ConvexRows& rows, Spread spread) {
  constexpr double least_weight = 1e-20;  // Of the mean. The solver divides by weights.
  UnitRows units{rows.x, rows.y, std::vector<double>(rows.size())};
  for (double& x : units.x) x = (x - rows.x.front()) / (rows.x.back() - rows.x.front());
  for (double& y : units.y) y = (y - spread.centre) / spread.scale;
  const double scale = checked_range(rows.weights, rows.y).normaliser();
  double mean = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) mean += rows.weight(i) * scale;
  mean /= static_cast<double>(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    units.weights[i] = (std::max)(rows.weight(i) * scale / mean, least_weight);
  }
  return units;
}

inline Hull hull_below(const ConvexRows& rows, const std::vector<double>& heights) {
  Hull hull;
  for (std::size_t i = 0; i < rows.size(); ++i) hull.add({rows.x[i], heights[i]});
  if (rows.increasing) hull.flatten_from(rows.x.front());
  return hull;
}

/// Whether no row is more than `slack` above the hull.
inline bool passes_through(const Hull& hull, const ConvexRows& rows, double slack) {
  for (std::size_t i = 0, j = 0; i < rows.size(); ++i) {
    if (rows.x[i] > hull.x[j + 1]) ++j;
    const double share = (rows.x[i] - hull.x[j]) / (hull.x[j + 1] - hull.x[j]);
    if (rows.y[i] - hull.y[j] - (share * (hull.y[j + 1] - hull.y[j])) > slack) return false;
  }
  return true;
}

/// Without the vertices that lie within `slack` of the line through the others.
inline PiecewiseLinear simplified(const Hull& hull, double slack, Bounds bounds) {
  std::vector<double> knots{hull.x[0]};
  std::vector<double> values{bounds.clip(hull.y[0])};
  std::vector<std::size_t> pending{hull.x.size() - 1};
  for (std::size_t from = 0; !pending.empty();) {
    const std::size_t to = pending.back();
    const double slope = (hull.y[to] - hull.y[from]) / (hull.x[to] - hull.x[from]);
    const auto depth = [&](std::size_t i) {
      return hull.y[from] + (slope * (hull.x[i] - hull.x[from])) - hull.y[i];
    };
    std::size_t deepest = from;
    for (std::size_t i = from + 1; i < to; ++i) deepest = depth(i) > depth(deepest) ? i : deepest;
    if (depth(deepest) > slack) {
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

/// The `tau`-quantile of these rows, or with none their mean.
inline PiecewiseLinear convex_fit(const ConvexRows& rows, std::optional<double> tau) {
  const Bounds bounds = rows.bounds;
  if (rows.x.front() == rows.x.back() || bounds.lower == bounds.upper) {
    const std::vector<double> place(rows.size());
    const StepFunction level = rising_fit(place, rows.y, tau, bounds, rows.weights);
    return {{rows.x[0]}, {level(0)}};
  }
  const Spread spread(rows.y);
  const double slack = spread.scale * KnotSearch::tolerance / 10;
  const auto is_in_bounds = [&](const Hull& hull) {
    return std::all_of(hull.y.begin(), hull.y.end(),
                       [&](double y) { return std::abs(bounds.clip(y) - y) <= slack; });
  };
  const auto search = [&](Bounds within) {
    const UnitRows units = in_units(rows, spread);
    within = {(within.lower - spread.centre) / spread.scale,
              (within.upper - spread.centre) / spread.scale};
    std::vector<double> fit = KnotSearch(units, tau, rows.increasing, within).run();
    for (double& value : fit) value = spread.centre + (spread.scale * value);
    return hull_below(rows, fit);
  };
  // Rows that are convex already are their own fit, and most bounds never bind.
  Hull hull = hull_below(rows, rows.y);
  if (!passes_through(hull, rows, slack)) hull = search({});
  if (!is_in_bounds(hull)) {
    // A bound that is out of all reach would only spoil the scale of the problem.
    const auto [low, high] = std::minmax_element(hull.y.begin(), hull.y.end());
    constexpr double out_of_reach =
        1e6;  // Times the scale of y, and of the fit's way to the bounds.
    const double reach = out_of_reach * (spread.scale + std::abs(*low - bounds.clip(*high)) +
                                         std::abs(*high - bounds.clip(*low)));
    hull = search({bounds.lower < *low - reach ? -infinity : bounds.lower,
                   bounds.upper > *high + reach ? infinity : bounds.upper});
  }
  return simplified(hull, slack, bounds);
}

}  // namespace isobandit::detail
