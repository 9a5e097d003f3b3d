#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/contender.hpp"
#include "isobandit/cut.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/comparing/flank.hpp"
#include "isobandit/detail/comparing/least_evidence.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/shape.hpp"

namespace isobandit {

/// Proves where one arm beats another, from data that are collected adaptively and examined often.
///
/// For a cell of contexts, it multiplies the evidence that the winner's curve is above some q by
/// the evidence that the loser's is below it, at the q that makes this least. It certifies a
/// context once the weighted sum over the cells that hold it reaches 1 / alpha. With probability
/// 1 - alpha no call on one ordered pair's growing data ever errs, if both curves are monotone and
/// each reward is drawn afresh given its context. The argument is in docs/methods-policies.md.
class DirectTest {
 public:
  /// Adds the cells between `edges`, which may repeat. They must depend on no reward or decision:
  /// take order statistics of the contexts of all arms. Over a run, the `weight`s of all grids that
  /// are ever used must sum to at most 1.
  void add_grid(std::vector<double> edges, double weight) {
    detail::require_finite("edges", edges);
    detail::require_positive("weight", weight);
    edges.insert(edges.end(), {-infinity, infinity});
    std::sort(edges.begin(), edges.end());
    const double weight_of_cell = weight / static_cast<double>(edges.size() - 1);
    grids_.push_back({std::move(edges), weight_of_cell});
  }

  /// The part of `among` where `winner` is proved better. `among` may depend on the data.
  [[nodiscard]] IntervalSet beats(const Contender& winner, const Contender& loser, double alpha,
                                  const IntervalSet& among = IntervalSet::whole_line()) const {
    detail::require_probability("alpha", alpha);
    if (winner.is_mean_ != loser.is_mean_) detail::refuse("contenders must share one goal");
    std::vector<std::pair<Cut, double>> changes;  // Of the sum, in units of 1 / alpha.
    IntervalSet open = among;
    for (const Grid& grid : grids_) {
      const std::size_t known = changes.size();
      for_each_cell(grid, open, [&](const Cell& cell) {
        const double weight = grid.weight_of_cell * static_cast<double>(cell.last - cell.first);
        const double needed = -std::log(alpha) - std::log(weight);
        const double share = std::exp(log_evidence(winner, loser, cell, needed) - needed);
        if (share == 0) return;
        changes.emplace_back(cell.from(), (std::min)(share, largest_share));
        changes.emplace_back(cell.to(), -(std::min)(share, largest_share));
      });
      if (changes.size() > known) open = open - where_enough(changes);
    }
    return among - open;
  }

 private:
  // A cell whose evidence is this far short, in nats, counts as having none. That only loses power.
  static constexpr double hopeless = 3;
  static constexpr double tolerance = 0.1;
  static constexpr std::size_t most_rungs = 256;  // From each arm's rows.
  static constexpr double largest_share = 2;      // More proves no more, and would swamp the sums.

  struct Grid {
    std::vector<double> edges;
    double weight_of_cell;
  };

  /// [edges[first], edges[last]), or the one context that all of these edges share.
  struct Cell {
    const std::vector<double>* edges;
    std::size_t first;
    std::size_t last;

    [[nodiscard]] Cut from() const { return {(*edges)[first], first == 0}; }
    [[nodiscard]] Cut to() const { return {(*edges)[last], (*edges)[last] == (*edges)[first]}; }

    /// The windows of a flank whose x is the caller's if `leftwards`, and otherwise its negative.
    [[nodiscard]] detail::Flank::Windows beside(const detail::Flank& flank, bool leftwards) const {
      return flank.windows([&](std::size_t away) {
        if (leftwards) return (*edges)[first - (std::min)(away, first)];
        return -(*edges)[(std::min)(last + away, edges->size() - 1)];
      });
    }
  };

  template <class Visitor>
  static void for_each_cell(const Grid& grid, const IntervalSet& among, const Visitor& visit) {
    const std::vector<double>& edges = grid.edges;
    const std::vector<Cut>& cuts = among.cuts();
    std::size_t part = 0;
    for (std::size_t first = 0, last = 1; last < edges.size(); first = last++) {
      while (edges[last] == edges[first] && edges[last + 1] == edges[first]) ++last;
      const Cell cell{&edges, first, last};
      while (part < cuts.size() && !(cell.from() < cuts[part + 1])) part += 2;
      if (part == cuts.size()) return;
      if (cuts[part] < cell.to()) visit(cell);
    }
  }

  static double log_evidence(const Contender& winner, const Contender& loser, const Cell& cell,
                             double needed) {
    const detail::Flank::Windows low = cell.beside(winner.to_win_, winner.rises_);
    const detail::Flank::Windows high = cell.beside(loser.to_lose_, !loser.rises_);
    if (low.back().size() == 0 || high.back().size() == 0) return -infinity;
    const double top = winner.is_mean_ ? 1 : 0;  // The loser's flank holds top - score.

    // Any one q caps the minimum, and at its own fit the winner seldom adds much.
    const double guess = winner.fit_[low.back().end - 1];
    const double cap = loser.to_lose_.most_log_evidence(high, top - guess);
    if (cap < needed - hopeless &&
        (low.back().size() > 4 * high.back().size() ||
         cap + winner.to_win_.most_log_evidence(low, guess) < needed - hopeless)) {
      return -infinity;
    }
    const std::vector<double> own_rungs =
        winner.is_mean_ ? std::vector<double>() : rungs_at_rows(winner, loser, low, high);
    const std::vector<double>& rungs = winner.is_mean_ ? rungs_for_means() : own_rungs;
    return detail::least_sum(
        rungs.size(), [&](std::size_t i) { return winner.to_win_.log_evidence(low, rungs[i]); },
        [&](std::size_t i) { return loser.to_lose_.log_evidence(high, top - rungs[i]); },
        needed - hopeless, needed + tolerance, tolerance);
  }

  /// Counts change only at the rows' scores, so each is a rung, between its neighbouring doubles.
  static std::vector<double> rungs_at_rows(const Contender& winner, const Contender& loser,
                                           const detail::Flank::Windows& low,
                                           const detail::Flank::Windows& high) {
    std::vector<double> scores;
    const auto take = [&](const std::vector<double>& y, detail::Window window, double sign) {
      const std::size_t stride = ((window.size() - 1) / most_rungs) + 1;
      for (std::size_t i = window.begin; i < window.end; i += stride) scores.push_back(sign * y[i]);
    };
    take(winner.to_win_.y(), low.back(), 1);
    take(loser.to_lose_.y(), high.back(), -1);
    std::sort(scores.begin(), scores.end());
    scores.erase(std::unique(scores.begin(), scores.end()), scores.end());
    std::vector<double> rungs{-infinity};
    for (const double score : scores) {
      for (const double rung :
           {std::nextafter(score, -infinity), score, std::nextafter(score, infinity)}) {
        if (rung > rungs.back()) rungs.push_back(rung);
      }
    }
    rungs.push_back(infinity);
    return rungs;
  }

  /// Even in arcsin(sqrt(q)), where the noise of a mean is.
  static const std::vector<double>& rungs_for_means() {
    static const std::vector<double> rungs = [] {
      std::vector<double> shares((std::size_t{1} << 14U) + 1, 1);
      const double step = std::asin(1.0) / static_cast<double>(shares.size() - 1);
      for (std::size_t i = 0; i + 1 < shares.size(); ++i) {
        shares[i] = std::pow(std::sin(step * static_cast<double>(i)), 2);
      }
      return shares;
    }();
    return rungs;
  }

  static IntervalSet where_enough(std::vector<std::pair<Cut, double>>& changes) {
    std::sort(changes.begin(), changes.end());
    std::vector<Interval> parts;
    double sum = 0;
    for (std::size_t i = 0; i + 1 < changes.size(); ++i) {
      sum += changes[i].second;
      const Cut from = changes[i].first;
      const Cut to = changes[i + 1].first;
      if (sum >= 1 && from < to) parts.push_back(detail::between(from, to));
    }
    return IntervalSet(parts);
  }

  std::vector<Grid> grids_;
};

}  // namespace isobandit
