#pragma once

// Lower bounds on a rising curve, from independent clusters.
//
// In a window, each cluster's score has a mean of at most mu, which is the curve at the window's
// right end, or 1 - tau. So the scores over mu are independent e-values. By Theorem 1 of Ming, Shen
// and Wang (arXiv 2603.10329v1), even the best constant bet on them, chosen in hindsight, reaches a
// wealth of 1 / level with a chance of at most the level.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/curves.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/bands/mean_tests.hpp"
#include "isobandit/detail/clusters/scores.hpp"
#include "isobandit/detail/clusters/shares_above.hpp"
#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/mean_bounds.hpp"
#include "isobandit/range.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/threads.hpp"

namespace isobandit::detail {

/// Calls test(window, surprise) on `RangeBand`'s windows, with visits in the place of rows. A scale
/// is left out if it could not refute a mean score of `mu` even if every cluster scored 1.
template <class Test>
void for_each_cluster_test(const Visits& visits, double mu, double alpha, const Test& test) {
  const double most_windows = alpha / std::pow(mu, static_cast<double>(visits.clusters));
  for_each_mean_test(
      TieGroups(visits.x), alpha, [](Window, double) { return true; }, test,
      (std::max)(most_windows, 1.0), mu);
}

/// For the quantile that a share `above` of the rows exceed. A visit's value is its share of rows
/// over the envelope. While the bet wins, the least of those rows is a bound too.
inline Envelope cluster_quantile_envelope(const Visits& visits, double above, double alpha) {
  Envelope envelope;
  SharesAbove shares(visits);
  ClusterScores scores(visits);
  std::vector<std::pair<double, std::size_t>> waiting;  // A heap of visits, by their least y.
  for_each_cluster_test(visits, above, alpha, [&](Window window, double surprise) {
    const auto does_win = [&] { return scores.tally().reaches(surprise, above); };
    shares.drop_up_to(envelope.level(), window);
    scores.read(window, shares.values());
    if (!does_win()) return;

    waiting.clear();
    for (std::size_t visit = window.begin; visit < window.end; ++visit) {
      if (shares.least(visit) < infinity) waiting.emplace_back(shares.least(visit), visit);
    }
    std::make_heap(waiting.begin(), waiting.end(), std::greater());
    // Each visit goes back on the heap, at infinity once it has no rows left.
    while (waiting.front().first <= envelope.level() ||
           (waiting.front().first < infinity && does_win())) {
      std::pop_heap(waiting.begin(), waiting.end(), std::greater());
      auto& [least, visit] = waiting.back();
      envelope.raise(visits.x[window.end - 1], least);
      const double before = shares.values()[visit];
      shares.drop_up_to(least, {visit, visit + 1});
      scores.lower(visit, before, shares.values()[visit]);
      least = shares.least(visit);
      std::push_heap(waiting.begin(), waiting.end(), std::greater());
    }
  });
  return envelope;
}

/// For a mean in `range`, and in its units. A visit's value is its mean, as a share of the range.
inline Envelope cluster_mean_envelope(const Visits& visits, Range range, double alpha) {
  std::vector<double> means(visits.size());
  for (std::size_t visit = 0; visit < visits.size(); ++visit) {
    const Window rows = visits.rows(visit);
    for (std::size_t row = rows.begin; row < rows.end; ++row)
      means[visit] += range.to_share(visits.y[row]);
    means[visit] /= static_cast<double>(rows.size());
  }
  constexpr double usual_mean = 0.5;  // It only picks the scales, as in `RangeBand`.
  Envelope envelope;
  ClusterScores scores(visits);
  for_each_cluster_test(visits, usual_mean, alpha, [&](Window window, double surprise) {
    scores.read(window, means);
    const Tally tally = scores.tally();
    const double level = (std::max)(envelope.level(), 0.0);
    if (!tally.reaches(surprise, level)) return;
    envelope.raise(visits.x[window.end - 1], best_bet_bound(tally, surprise, level));
  });
  envelope.transform([&](double share) { return range.from_share(share); });
  return envelope;
}

/// A band, from the fit at each row and from `envelope(visits, side)`, which bounds a rising curve
/// from below. For the upper side, the visits are turned half a circle.
template <class Fit, class EnvelopeOf>
Curves cluster_curves(const ClusteredDesign& rows, Bounds bounds, const Threads& threads,
                      const Fit& fit, const EnvelopeOf& envelope) {
  const Design& design = rows.design;
  const auto side_of = [&](Side side) {
    return design.restore(side == Side::lower
                              ? envelope(rows.visits, side).as_lower(bounds)
                              : envelope(rows.visits.turned(), side).as_upper(bounds));
  };
  return build_curves(
      threads.for_rows(design.size()), [&] { return design.hold_left(fit()); }, side_of);
}

}  // namespace isobandit::detail
