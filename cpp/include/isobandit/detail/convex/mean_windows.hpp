#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <vector>

#include "isobandit/detail/bands/mean_tests.hpp"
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
    std::vector<double> moments{0};
    for (std::size_t i = 0; i < rows.size(); ++i) {
      shares[i] = range.to_share(rows.y[i]);
      moments.push_back(moments[i] + (rows.weight(i) * (rows.x[i] - rows.x[0])));
    }
    const RunningTallies hits(shares, rows.weights);
    for (double& share : shares) share = 1 - share;
    const RunningTallies misses(shares, rows.weights);
    const auto add = [&](Window window, double surprise) {
      const double from = rows.x[window.begin];
      const double to = rows.x[window.end - 1];
      const double centre =
          rows.x[0] + ((moments[window.end] - moments[window.begin]) / hits(window).rows);
      const double least = least_average(hits(window), surprise, hits.is_binary());
      const double most = 1 - least_average(misses(window), surprise, hits.is_binary());
      spans_.push_back({from, std::clamp(centre, from, to), to, range.from_share(least),
                        range.from_share(most)});
    };
    for_each_mean_test(
        TieGroups(rows.x, rows.weights), alpha / 2, [](Window, double) { return true; }, add,
        most_of_a_scale);
    std::sort(spans_.begin(), spans_.end(), [](Span a, Span b) { return a.centre < b.centre; });
  }

  /// By Jensen's inequality, the curve at a window's centre is at most its average there.
  [[nodiscard]] Hull ceiling() const {
    Hull hull;
    hull.add({rows_.x.front(), rows_.bounds.upper});
    for (const Span span : spans_) hull.add({span.centre, span.most});
    hull.add({rows_.x.back(), rows_.bounds.upper});
    if (rows_.increasing) hull.flatten_from(rows_.x.front());
    return hull;
  }

  /// The curve is below its chords, so a window's rays hold outside it.
  [[nodiscard]] PiecewiseLinear floor(const Hull& ceiling) const {
    const RayCaster cast(ceiling, rows_.increasing);
    std::vector<Rays> rays(spans_.size());
    std::transform(spans_.begin(), spans_.end(), rays.begin(),
                   [&](Span span) { return cast({span.centre, span.least}, span.from, span.to); });
    return floor_from(rows_, cast, [&](double x, std::initializer_list<SignTest> /*hints*/) {
      double height = rows_.bounds.lower;
      for (std::size_t i = 0; i < spans_.size(); ++i) {
        const Span span = spans_[i];
        const bool is_outside = x <= span.from || span.to <= x;
        if (is_outside && (x != span.centre || span.from == span.to))
          height = (std::max)(height, rays[i](x));
      }
      return Prober::Bound{height, {}};
    });
  }

 private:
  static constexpr double most_of_a_scale = 8192;  ///< Shorter windows cost much and add little.

  struct Span {
    double from;
    double centre;
    double to;
    double least;
    double most;
  };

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
