#pragma once

// Where one curve is surely above another, whether they are made of steps or of straight lines.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "isobandit/cut.hpp"
#include "isobandit/detail/segment.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/piecewise_linear.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"

namespace isobandit::detail {

/// A curve from the end of the piece before, or from minus infinity.
struct Piece {
  Cut end;
  double level = 0;                   ///< Its value, which may be infinite,
  std::optional<Segment> slope = {};  ///< unless it has this.

  [[nodiscard]] double at_least(double x) const { return moved(x, -1); }
  [[nodiscard]] double at_most(double x) const { return moved(x, 1); }

 private:
  [[nodiscard]] double moved(double x, double direction) const {
    if (!slope) return level;
    const double value = (*slope)(x);
    return value + (direction * slope->margin(value));
  }
};

using Pieces = std::vector<Piece>;

inline Pieces pieces_of(const StepFunction& curve) {
  Pieces pieces;
  for (const double value : curve.values()) pieces.push_back({curve.end_of(pieces.size()), value});
  return pieces;
}

/// A knot is a piece of its own, since its value is exact, and may be finite beside infinite ones.
inline Pieces pieces_of(const PiecewiseLinear& curve) {
  const std::vector<double>& x = curve.knots();
  const std::vector<double>& y = curve.values();
  Pieces pieces{{Cut{x[0], true}, y[0]}};
  for (std::size_t i = 1; i < x.size(); ++i) {
    Piece& between = pieces.emplace_back(Piece{Cut{x[i], false}});
    if (std::isinf(y[i - 1]) || y[i - 1] == y[i]) {
      between.level = y[i - 1];
    } else if (std::isinf(y[i])) {
      between.level = y[i];
    } else {
      between.slope = Segment(x[i - 1], y[i - 1], x[i], y[i]);
    }
    pieces.push_back({Cut{x[i], true}, y[i]});
  }
  pieces.back().end = {infinity, false};
  return pieces;
}

inline Pieces pieces_of(Pieces pieces) { return pieces; }

/// The part of a span in which `high` is above `low` by more than their margins.
///
/// Their difference less the margins is concave. So if it is positive at two points, the exact
/// lines are apart at every real number between, and so are the values that the curves return.
inline std::optional<Interval> part_above(const Piece& high, const Piece& low, Cut from, Cut to) {
  const auto is_above = [&](double x) { return high.at_least(x) > low.at_most(x); };
  const bool starts_above = is_above(from.value);
  const bool ends_above = is_above(to.value);
  if (!starts_above && !ends_above) return std::nullopt;
  if (starts_above != ends_above) {
    const double last = last_alike(from.value, to.value, is_above);
    if (starts_above) to = {last, true};
    if (ends_above) from = {std::nextafter(last, infinity), false};
  }
  return between(from, to);
}

/// Steps are compared exactly. A crossing of slopes is rounded towards the outside of the result.
inline IntervalSet where_surely_above(const Pieces& high, const Pieces& low) {
  std::vector<Interval> parts;
  Cut from{-infinity, true};
  for (std::size_t i = 0, j = 0; from.value < infinity;) {
    const Cut to = (std::min)(high[i].end, low[j].end);
    if (const auto part = part_above(high[i], low[j], from, to)) parts.push_back(*part);
    if (high[i].end == to) ++i;
    if (low[j].end == to) ++j;
    from = to;
  }
  return IntervalSet(parts);
}

/// A band's two bounds, of either kind.
struct Enclosure {
  Pieces lower;
  Pieces upper;

  template <class AnyBand>
  static Enclosure of(const AnyBand& band) {
    return {pieces_of(band.lower), pieces_of(band.upper)};
  }
};

}  // namespace isobandit::detail
