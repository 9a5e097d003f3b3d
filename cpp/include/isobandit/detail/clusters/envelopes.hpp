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

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/bands/mean_tests.hpp"
#include "isobandit/detail/clusters/scores.hpp"
#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/mean_bounds.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Calls visit(window, surprise) on `RangeBand`'s windows, with visits in the place of rows. A
/// scale is left out if it could not refute a mean score of `mu` even if every cluster scored 1.
template <class Visitor>
void for_each_cluster_test(const std::vector<double>& x, const Visits& visits, double mu,
                           double alpha, const Visitor& visit) {
  const double most_windows = alpha / std::pow(mu, static_cast<double>(visits.clusters));
  for_each_mean_test(
      TieGroups(x, visits.opens), alpha, [](Window, double) { return true; }, visit,
      (std::max)(most_windows, 1.0), mu);
}

/// For the quantile that a share `above` of the rows exceed. A row's value is whether it is at
/// least the bound, which climbs from the envelope through the window's y for as long as the bet
/// wins.
inline Envelope cluster_quantile_envelope(const std::vector<double>& x,
                                          const std::vector<double>& y, const Visits& visits,
                                          double above, double alpha) {
  Envelope envelope;
  ClusterScores scores(visits);
  std::vector<std::pair<double, std::size_t>> higher;  // A heap of y and rows, the least on top.
  for_each_cluster_test(x, visits, above, alpha, [&](Window window, double surprise) {
    const auto does_win = [&] { return scores.tally().best_log_wealth(above) >= surprise; };
    const double level = envelope.level();
    scores.read(window, [&](std::size_t row) { return static_cast<double>(y[row] > level); });
    if (!does_win()) return;

    higher.clear();
    for (std::size_t row = window.begin; row < window.end; ++row) {
      if (y[row] > level) higher.emplace_back(y[row], row);
    }
    std::make_heap(higher.begin(), higher.end(), std::greater());
    do {
      envelope.raise(x[window.end - 1], higher.front().first);
      while (!higher.empty() && higher.front().first == envelope.level()) {
        scores.withdraw(higher.front().second);
        std::pop_heap(higher.begin(), higher.end(), std::greater());
        higher.pop_back();
      }
    } while (!higher.empty() && does_win());
  });
  return envelope;
}

/// For the mean of `shares` in [0, 1], which are the rows' values.
inline Envelope cluster_mean_envelope(const std::vector<double>& x,
                                      const std::vector<double>& shares, const Visits& visits,
                                      double alpha) {
  constexpr double usual_mean = 0.5;  // It only picks the scales, as in `RangeBand`.
  Envelope envelope;
  ClusterScores scores(visits);
  for_each_cluster_test(x, visits, usual_mean, alpha, [&](Window window, double surprise) {
    scores.read(window, [&](std::size_t row) { return shares[row]; });
    const double level = (std::max)(envelope.level(), 0.0);
    envelope.raise(x[window.end - 1], best_bet_bound(scores.tally(), surprise, level));
  });
  return envelope;
}

}  // namespace isobandit::detail
