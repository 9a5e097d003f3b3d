#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/cut.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/shape.hpp"

namespace isobandit {

/// Where each arm may still be the best: the paper's Cert and Unc, for any number of arms.
class Regions {
 public:
  /// Every arm is a candidate everywhere.
  explicit Regions(std::size_t arms)
      : Regions(std::vector<IntervalSet>(arms, IntervalSet::whole_line())) {}

  /// For each arm, the contexts where it is a candidate. Together they must cover the line.
  explicit Regions(std::vector<IntervalSet> candidates) : candidates_(std::move(candidates)) {
    if (arms() < 2) detail::refuse("there must be at least 2 arms, got ", arms());
    IntervalSet covered;
    for (const IntervalSet& set : candidates_) {
      uncertain_ = uncertain_ | (covered & set);
      covered = covered | set;
    }
    if (!(~covered).empty()) detail::refuse("no arm is a candidate on ", ~covered);
  }

  [[nodiscard]] std::size_t arms() const { return candidates_.size(); }
  [[nodiscard]] const IntervalSet& candidate(std::size_t arm) const {
    if (arm >= arms()) detail::refuse("arm must be below ", arms(), ", got ", arm);
    return candidates_[arm];
  }
  /// Cert: where `arm` is the only candidate.
  [[nodiscard]] IntervalSet certain(std::size_t arm) const { return candidate(arm) - uncertain_; }
  /// Unc: where two or more candidates remain.
  [[nodiscard]] const IntervalSet& uncertain() const { return uncertain_; }

  /// Drops each arm where its band is wholly worse than another candidate's. Where crossed bands
  /// would drop every candidate, none is dropped.
  [[nodiscard]] Regions narrowed(const std::vector<Band>& bands, bool maximize = true) const {
    if (bands.size() != arms()) {
      detail::refuse("there must be one band for each of ", arms(), " arms, got ", bands.size());
    }
    std::vector<Cursor> cursors;
    cursors.reserve(arms());
    for (std::size_t a = 0; a < arms(); ++a)
      cursors.push_back({&candidates_[a], &bands[a], maximize});

    std::vector<std::vector<Interval>> dropped(arms());
    std::vector<std::size_t> losers;
    for (Cut from{-infinity, true}; from.value < infinity;) {
      Cut to{infinity, false};
      for (Cursor& cursor : cursors) to = (std::min)(to, cursor.move_past(from));
      find_losers(cursors, losers);
      for (const std::size_t a : losers) extend(dropped[a], from, to);
      from = to;
    }
    std::vector<IntervalSet> left;
    left.reserve(arms());
    for (std::size_t a = 0; a < arms(); ++a)
      left.push_back(candidates_[a] - IntervalSet(dropped[a]));
    return Regions(std::move(left));
  }

 private:
  /// One arm's state during a sweep from left to right.
  struct Cursor {
    const IntervalSet* set;
    const Band* band;
    bool maximize;
    std::size_t cuts = 0;
    std::size_t lower = 0;
    std::size_t upper = 0;

    /// Moves just past `cut`, and returns the next cut at which anything changes.
    Cut move_past(Cut cut) {
      const auto next_cut = [this] {
        return cuts < set->cuts().size() ? set->cuts()[cuts] : Cut{infinity, false};
      };
      if (next_cut() == cut) ++cuts;
      if (band->lower.end_of(lower) == cut) ++lower;
      if (band->upper.end_of(upper) == cut) ++upper;
      return (std::min)({next_cut(), band->lower.end_of(lower), band->upper.end_of(upper)});
    }
    [[nodiscard]] bool is_candidate() const { return cuts % 2 == 1; }
    [[nodiscard]] double low() const { return band->lower.values()[lower]; }
    [[nodiscard]] double high() const { return band->upper.values()[upper]; }
    [[nodiscard]] double worst_case() const { return maximize ? low() : -high(); }
    [[nodiscard]] double best_case() const { return maximize ? high() : -low(); }
  };

  static void find_losers(const std::vector<Cursor>& cursors, std::vector<std::size_t>& losers) {
    double leader = -infinity;
    double runner_up = -infinity;
    std::size_t candidates = 0;
    for (const Cursor& cursor : cursors) {
      if (!cursor.is_candidate()) continue;
      runner_up = (std::max)(runner_up, (std::min)(leader, cursor.worst_case()));
      leader = (std::max)(leader, cursor.worst_case());
      ++candidates;
    }
    losers.clear();
    for (std::size_t a = 0; a < cursors.size(); ++a) {
      const double rival = cursors[a].worst_case() == leader ? runner_up : leader;
      if (cursors[a].is_candidate() && cursors[a].best_case() < rival) losers.push_back(a);
    }
    if (losers.size() == candidates) losers.clear();
  }

  static void extend(std::vector<Interval>& parts, Cut from, Cut to) {
    if (parts.empty() || Cut{parts.back().upper, parts.back().upper_closed} != from) {
      parts.push_back({from.value, from.value, !from.after});
    }
    parts.back().upper = to.value;
    parts.back().upper_closed = to.after;
  }

  std::vector<IntervalSet> candidates_;
  IntervalSet uncertain_;
};

}  // namespace isobandit
