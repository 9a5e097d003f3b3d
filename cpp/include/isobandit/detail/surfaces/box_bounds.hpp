#pragma once

// No row of a box has a higher quantile or mean than the box's top corner. So a lower bound from
// the box's rows holds at that corner, and at every point above it.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "isobandit/detail/surfaces/boxes.hpp"
#include "isobandit/detail/tails/binomial.hpp"
#include "isobandit/detail/tails/mean_bounds.hpp"
#include "isobandit/range.hpp"
#include "isobandit/surface.hpp"

namespace isobandit::detail {

/// A lower bound on the quantile of each box's rows, for the boxes that have a `size`.
inline std::vector<double> quantile_bounds(const Slabs& slabs, const BoxShape& shape,
                                           std::vector<double> lacking, Probability below,
                                           double level) {
  std::unordered_map<std::size_t, std::size_t> ranks;
  for (double& box : lacking) {
    const auto [known, is_new] = ranks.try_emplace(static_cast<std::size_t>(box), 0);
    if (is_new && box > 0) known->second = BinomialTail(known->first, below, level).rank();
    box = known->second > 0 ? static_cast<double>(known->second) : infinity;
  }
  std::vector<double> bounds(shape.size(), -infinity);
  for (const Slabs::Row& row : slabs.rows) {
    const std::size_t cell = shape.cell_of(row.slab);
    for (const std::size_t step : shape.reach) {
      lacking[cell + step] -= row.count;
      if (lacking[cell + step] > 0) continue;
      lacking[cell + step] = infinity;
      bounds[cell + step] = row.x;
    }
  }
  return bounds;
}

/// The same for a mean.
inline std::vector<double> mean_bounds(const Slabs& slabs, const BoxShape& shape,
                                       const std::vector<double>& sizes, Range range,
                                       double level) {
  const bool is_binary = std::all_of(
      slabs.rows.begin(), slabs.rows.end(),
      [&](const Slabs::Row& row) { return row.x == range.low() || row.x == range.high(); });
  const auto sums = slabs.sums(shape, [&](double y) { return range.to_share(y); });
  const auto squares =
      slabs.sums(shape, [&](double y) { return range.to_share(y) * range.to_share(y); });
  std::vector<double> bounds(shape.size(), -infinity);
  for (std::size_t box = 0; box < sizes.size(); ++box) {
    if (sizes[box] == 0 || squares[box] == 0) continue;
    const double prize = squares[box] / sums[box];
    const Tally tally{sizes[box], (std::min)(sums[box] / prize, sizes[box]), prize};
    bounds[box] = range.from_share(mean_bound(tally, -std::log(level), is_binary));
  }
  return bounds;
}

/// For each corner of the slabs, the best bound from a box whose top corner it is. Shapes share
/// alpha equally, and so do the boxes of a shape. `bounds_of(shape, sizes, level)` gives them.
template <class BoundsOf>
std::vector<double> corner_bounds(const Slabs& slabs, double alpha, const BoundsOf& bounds_of) {
  constexpr double usual = 24;  // Rows in a box. One with under half as many is not worth a test.
  const Place extent = slabs.extent;
  std::vector<double> best(extent[0] * extent[1] * extent[2], -infinity);
  const std::vector<BoxShape> shapes = slabs.shapes(usual);
  for (const BoxShape& shape : shapes) {
    const std::vector<double> rows = slabs.sums(shape, [](double /*y*/) { return 1.0; });
    std::vector<double> sizes(shape.size());
    std::size_t tested = 0;
    for_each_place(shape.cells, [&](Place place) {
      const std::size_t box = offset_of(place, shape.padded);
      if (rows[box] < usual / 2) return;
      sizes[box] = rows[box];
      ++tested;
    });
    if (tested == 0) continue;
    const std::vector<double> bounds =
        bounds_of(shape, sizes, alpha / static_cast<double>(shapes.size() * tested));
    for_each_place(shape.cells, [&](Place place) {
      double& corner = best[offset_of(shape.top_slab(place), extent)];
      corner = (std::max)(corner, bounds[offset_of(place, shape.padded)]);
    });
  }
  return best;
}

/// The lower surface, or with a `sign` of -1 the upper one. With a range, it bounds the mean.
inline Surface side_of_band(const Cloud& cloud, double sign, double tau, std::optional<Range> range,
                            double alpha, Bounds bounds) {
  const Slabs slabs(cloud, sign);
  const Probability below = sign > 0 ? Probability{tau, 1 - tau} : Probability{1 - tau, tau};
  if (range && sign < 0) range = Range(-range->high(), -range->low());
  std::vector<double> best = corner_bounds(
      slabs, alpha, [&](const BoxShape& shape, const std::vector<double>& sizes, double level) {
        return range ? mean_bounds(slabs, shape, sizes, *range, level)
                     : quantile_bounds(slabs, shape, sizes, below, level);
      });
  // Only a corner that beats all those below it need be kept.
  std::vector<double> points;
  std::vector<double> values;
  for_each_place(slabs.extent, [&](Place place) {
    double inherited = -infinity;
    for (std::size_t a = 0; a < cloud.width(); ++a) {
      Place before = place;
      if (before[a]-- > 0) inherited = (std::max)(inherited, best[offset_of(before, slabs.extent)]);
    }
    double& here = best[offset_of(place, slabs.extent)];
    if (here > inherited) {
      for (std::size_t a = 0; a < cloud.width(); ++a)
        points.push_back(sign * slabs.tops[a][place[a]]);
      values.push_back(bounds.clip(sign * here));
    }
    here = (std::max)(here, inherited);
  });
  const Guide unbounded{{}, StepFunction({}, {sign > 0 ? bounds.lower : bounds.upper})};
  return {cloud.signs, points, values, unbounded};
}

}  // namespace isobandit::detail
