#pragma once

// No row of a box has a higher quantile or mean than the box's top corner. So a lower bound from
// the box's rows holds at that corner, and at every point above it.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/surfaces/boxes.hpp"
#include "isobandit/detail/tails/binomial.hpp"
#include "isobandit/detail/tails/mean_bounds.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/range.hpp"
#include "isobandit/surface.hpp"

namespace isobandit::detail {

/// Takes `count` from each box in `reach`, and returns whether any has gone below 0. The boxes lie
/// in runs of `BoxShape::side`, which a compiler can take as one vector.
inline bool count_down(std::uint64_t* boxes, const std::vector<std::size_t>& reach,
                       std::uint64_t count) {
  std::array<std::uint64_t, BoxShape::side> signs{};
  for (std::size_t k = 0, end = reach.size(); k < end; k += BoxShape::side) {
    std::uint64_t* const run = boxes + reach[k];
    for (std::size_t i = 0; i < BoxShape::side; ++i) {
      run[i] -= count;
      signs[i] |= run[i];
    }
  }
  return std::any_of(signs.begin(), signs.end(),
                     [](std::uint64_t word) { return word >= sign_bit; });
}

/// A lower bound on the quantile of each box's rows, for the boxes that have a size. As y rises,
/// each box counts down the rows that it may pass, and the next one is its bound.
inline std::vector<double> quantile_bounds(const Slabs& slabs, const BoxShape& shape,
                                           const std::vector<double>& sizes, Probability below,
                                           double level) {
  constexpr std::uint64_t never = sign_bit - 1;
  std::unordered_map<std::size_t, std::size_t> ranks;
  std::vector<std::uint64_t> to_pass(sizes.size());
  for (std::size_t box = 0; box < sizes.size(); ++box) {
    const auto [known, is_new] = ranks.try_emplace(static_cast<std::size_t>(sizes[box]), 0);
    if (is_new && sizes[box] > 0) known->second = BinomialTail(known->first, below, level).rank();
    to_pass[box] = known->second > 0 ? known->second - 1 : never;
  }
  std::vector<double> bounds(shape.size(), -infinity);
  const auto settle = [&](std::size_t cell, double y) {
    for (const std::size_t step : shape.reach) {
      if (to_pass[cell + step] < sign_bit) continue;
      to_pass[cell + step] = never;
      bounds[cell + step] = y;
    }
  };
  on_wide_vectors([&] {
    for (const Slabs::Row& row : slabs.rows) {
      const std::size_t cell = shape.cell_of(row.slab);
      const auto count = static_cast<std::uint64_t>(static_cast<std::int64_t>(row.count));
      if (count_down(&to_pass[cell], shape.reach, count)) settle(cell, row.x);
    }
  });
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
    const std::vector<double> rows = slabs.sizes(shape);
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
                            double alpha, Bounds bounds, Heartbeat& heartbeat) {
  const Slabs slabs(cloud, sign, heartbeat);
  const Probability below = sign > 0 ? Probability{tau, 1 - tau} : Probability{1 - tau, tau};
  if (range && sign < 0) range = Range(-range->high(), -range->low());
  std::vector<double> best = corner_bounds(
      slabs, alpha, [&](const BoxShape& shape, const std::vector<double>& sizes, double level) {
        heartbeat.count(slabs.rows.size() * shape.reach.size());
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
