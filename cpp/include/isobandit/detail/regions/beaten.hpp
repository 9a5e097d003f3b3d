#pragma once

// Where each arm's band is wholly worse than another candidate's. One sweep from left to right
// serves all arms, so no pair of them is compared apart.

#include <algorithm>
#include <cstddef>
#include <vector>

#include "isobandit/cut.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"

namespace isobandit::detail {

/// One arm, at the place that the sweep has reached.
class Rival {
 public:
  Rival(const IntervalSet& candidate, const StepFunction& lower, const StepFunction& upper,
        bool maximize)
      : candidate_(&candidate), lower_(&lower), upper_(&upper), maximize_(maximize) {}

  /// Moves just past `cut`, and returns the next cut at which anything changes for this arm.
  Cut move_past(Cut cut) {
    if (next_cut() == cut) ++cuts_passed_;
    if (lower_->end_of(lower_piece_) == cut) ++lower_piece_;
    if (upper_->end_of(upper_piece_) == cut) ++upper_piece_;
    return (std::min)({next_cut(), lower_->end_of(lower_piece_), upper_->end_of(upper_piece_)});
  }

  [[nodiscard]] bool is_candidate() const { return cuts_passed_ % 2 == 1; }

  /// The ends of its band, turned so that more is better.
  [[nodiscard]] double worst_case() const { return maximize_ ? low() : -high(); }
  [[nodiscard]] double best_case() const { return maximize_ ? high() : -low(); }

 private:
  [[nodiscard]] double low() const { return lower_->values()[lower_piece_]; }
  [[nodiscard]] double high() const { return upper_->values()[upper_piece_]; }
  [[nodiscard]] Cut next_cut() const {
    const std::vector<Cut>& cuts = candidate_->cuts();
    return cuts_passed_ < cuts.size() ? cuts[cuts_passed_] : Cut{infinity, false};
  }

  const IntervalSet* candidate_;
  const StepFunction* lower_;
  const StepFunction* upper_;
  bool maximize_;
  std::size_t cuts_passed_ = 0;
  std::size_t lower_piece_ = 0;
  std::size_t upper_piece_ = 0;
};

/// The candidates whose best case is below another candidate's worst, unless that is all of them.
inline void find_losers(const std::vector<Rival>& rivals, std::vector<std::size_t>& losers) {
  double leader = -infinity;  // The two highest worst cases.
  double runner_up = -infinity;
  std::size_t candidates = 0;
  for (const Rival& rival : rivals) {
    if (!rival.is_candidate()) continue;
    runner_up = (std::max)(runner_up, (std::min)(leader, rival.worst_case()));
    leader = (std::max)(leader, rival.worst_case());
    ++candidates;
  }
  losers.clear();
  for (std::size_t arm = 0; arm < rivals.size(); ++arm) {
    // A band that crosses must not beat itself.
    const double to_match = rivals[arm].worst_case() == leader ? runner_up : leader;
    if (rivals[arm].is_candidate() && rivals[arm].best_case() < to_match) losers.push_back(arm);
  }
  if (losers.size() == candidates) losers.clear();
}

/// Adds a span on the right, and joins it to the last part if they touch.
inline void extend(std::vector<Interval>& parts, Cut from, Cut to) {
  if (!parts.empty() && Cut{parts.back().upper, parts.back().upper_closed} == from) {
    from = {parts.back().lower, !parts.back().lower_closed};
    parts.pop_back();
  }
  parts.push_back(between(from, to));
}

inline std::vector<IntervalSet> where_beaten(std::vector<Rival> rivals) {
  std::vector<std::vector<Interval>> parts(rivals.size());
  std::vector<std::size_t> losers;
  for (Cut from{-infinity, true}; from.value < infinity;) {
    Cut to{infinity, false};
    for (Rival& rival : rivals) to = (std::min)(to, rival.move_past(from));
    find_losers(rivals, losers);
    for (const std::size_t arm : losers) extend(parts[arm], from, to);
    from = to;
  }
  std::vector<IntervalSet> beaten;
  beaten.reserve(parts.size());
  for (const std::vector<Interval>& own : parts) beaten.emplace_back(own);
  return beaten;
}

}  // namespace isobandit::detail
