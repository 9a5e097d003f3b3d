#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <vector>

#include "isobandit/detail/bands/mean_tests.hpp"
#include "isobandit/detail/compensated.hpp"
#include "isobandit/detail/convex/convex_rows.hpp"
#include "isobandit/detail/convex/floor.hpp"
#include "isobandit/detail/convex/hull.hpp"
#include "isobandit/detail/tails/mean_bounds.hpp"
#include "isobandit/range.hpp"

namespace isobandit::detail {

/// Bounds on the average of a mean over each window, which all hold with probability 1 - alpha.
class MeanWindows {
 public:
  MeanWindows(const ConvexRows& rows, Range range, double alpha) : rows_(rows) {
    std::vector<double> shares(rows.size());
    std::vector<Compensated> moments(rows.size() + 1);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      shares[i] = range.to_share(rows.y[i]);
      moments[i + 1] = moments[i];
      moments[i + 1].add(rows.weight(i) * (rows.x[i] - rows.x[0]));
    }
    const RunningTallies hits(shares, rows.weights);
    for (double& share : shares) share = 1 - share;
    const RunningTallies misses(shares, rows.weights);
    const auto add = [&](Window window, double surprise) {
      const double from = rows.x[window.begin];
      const double to = rows.x[window.end - 1];
      const double offset = moments[window.end].less(moments[window.begin]) / hits(window).rows;
      const double earliest =
          std::nextafter(rows.x[0] + (offset * (1 - rounding_margin)), -infinity);
      const double latest = std::nextafter(rows.x[0] + (offset * (1 + rounding_margin)), infinity);
      const double least = least_average(hits(window), surprise, hits.is_binary());
      const double most = 1 - least_average(misses(window), surprise, hits.is_binary());
      spans_.push_back({from, std::clamp(earliest, from, to), std::clamp(latest, from, to), to,
                        range.from_share(least), range.from_share(most)});
    };
    for_each_mean_test(
        TieGroups(rows.x, rows.weights), alpha / 2, [](Window, double) { return true; }, add,
        most_of_a_scale);
  }

  /// By Jensen's inequality, the curve at a window's centre is at most its average there.
  [[nodiscard]] Hull ceiling() const {
    std::vector<Point> points{{rows_.x.front(), rows_.bounds.upper},
                              {rows_.x.back(), rows_.bounds.upper}};
    for (const Span span : spans_) points.push_back(point_above(span));
    std::sort(points.begin(), points.end(), [](Point a, Point b) { return a.x < b.x; });
    Hull hull;
    for (const Point point : points) hull.add(point);
    if (rows_.increasing) hull.flatten_from(rows_.x.front());
    return hull;
  }

  /// The curve is below its chords, so a window's rays hold outside it.
  [[nodiscard]] PiecewiseLinear floor(const Hull& ceiling) const {
    const RayCaster cast(ceiling, rows_.increasing);
    std::vector<Rays> rightwards;
    std::vector<Rays> leftwards;
    for (const Span span : spans_) {
      // A ray that rises is lowest from the further of the two centres, and else from the nearer.
      const Rays early = cast({span.earliest, span.least}, span.from, span.to);
      const Rays late = cast({span.latest, span.least}, span.from, span.to);
      rightwards.push_back(late.rightwards > 0 ? late : early);
      leftwards.push_back(early.leftwards > 0 ? early : late);
    }
    return floor_from(rows_, cast, [&](double x, std::initializer_list<SignTest> /*hints*/) {
      double height = rows_.bounds.lower;
      for (std::size_t i = 0; i < spans_.size(); ++i) {
        const Span& span = spans_[i];
        if (span.from < x && x < span.to) continue;
        const Rays& rays = x <= span.from ? leftwards[i] : rightwards[i];
        if (x != rays.point.x || span.from == span.to) height = (std::max)(height, rays(x));
      }
      return Prober::Bound{height, {}};
    });
  }

 private:
  static constexpr double most_of_a_scale = 8192;  ///< Shorter windows cost much and add little.

  struct Span {
    double from;
    double earliest;  ///< Its mean x is seldom a double, but lies between these two.
    double latest;
    double to;
    double least;
    double most;
  };

  /// A point near the window's centre that the curve is not above. From the centre to it, the curve
  /// can rise no faster than towards its upper bound at the end of the rows.
  [[nodiscard]] Point point_above(Span span) const {
    const double doubt = span.latest - span.earliest;
    if (rows_.increasing || doubt == 0) return {span.earliest, span.most};
    const double to_first = span.latest - rows_.x.front();
    const double to_last = rows_.x.back() - span.earliest;
    const double rise = (std::max)(rows_.bounds.upper - span.most, 0.0);
    return {to_first > to_last ? span.earliest : span.latest,
            span.most + (rise * doubt / (std::max)(to_first, to_last))};
  }

  /// With unequal means, a binomial tail holds only from one above the mean count (Hoeffding,
  /// 1956). For a count of 1, Markov's inequality stands in.
  static double least_average(Tally tally, double surprise, bool is_binary) {
    const double bound = mean_bound(tally, surprise, is_binary);
    if (!is_binary) return bound;
    return (std::min)(bound, (std::max)(tally.hits - 1, std::exp(-surprise)) / tally.rows);
  }

  const ConvexRows& rows_;
  std::vector<Span> spans_;
};

}  // namespace isobandit::detail
