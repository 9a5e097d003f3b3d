#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/regions/pieces.hpp"
#include "isobandit/interval_set.hpp"

namespace isobandit {

struct CurvedBand;

/// Cert and Unc of Chatterjee and Sen (arXiv 2110.10245, section 2.1), for any number of arms.
///
/// An arm is a candidate at the contexts where it has not been proved worse than another. Cert is
/// where one candidate is left, and Unc is where there are more.
class Regions {
 public:
  /// Before the first epoch: every arm is a candidate everywhere, so Unc is the whole line.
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

  /// Where `arm` may still be the best.
  [[nodiscard]] const IntervalSet& candidate(std::size_t arm) const {
    if (arm >= arms()) detail::refuse("arm must be below ", arms(), ", got ", arm);
    return candidates_[arm];
  }

  /// Cert: where `arm` is the only candidate.
  [[nodiscard]] IntervalSet certain(std::size_t arm) const { return candidate(arm) - uncertain_; }

  /// Unc: where two or more candidates remain.
  [[nodiscard]] const IntervalSet& uncertain() const { return uncertain_; }

  /// The end of an epoch: drops each arm where its band is wholly worse than another candidate's.
  /// For two arms, as in the paper,
  ///
  ///   Cert 0 gains {x in Unc : L0(x) > U1(x)},
  ///   Cert 1 gains {x in Unc : L1(x) > U0(x)},
  ///
  /// and Unc keeps the rest. Where crossed bands would drop every candidate, none is dropped.
  [[nodiscard]] Regions narrowed(const std::vector<Band>& bands, bool maximize = true) const {
    return narrowed<Band>(bands, maximize);
  }

  /// The same for convex or concave bands. Where two straight pieces cross, the point is rounded
  /// towards Unc: an arm is dropped only where the pieces are apart by more than rounding, which is
  /// about 8 epsilon of their values.
  template <class AnyBand = CurvedBand>
  [[nodiscard]] Regions narrowed(const std::vector<AnyBand>& bands, bool maximize = true) const {
    if (bands.size() != arms()) {
      detail::refuse("there must be one band for each of ", arms(), " arms, got ", bands.size());
    }
    std::vector<detail::Enclosure> curves;
    curves.reserve(arms());
    for (const AnyBand& band : bands) curves.push_back(detail::Enclosure::of(band));

    std::vector<IntervalSet> left = candidates_;
    for (std::size_t high = 0; high < arms(); ++high) {
      for (std::size_t low = 0; low < arms(); ++low) {
        if (high == low) continue;
        const IntervalSet apart = detail::where_surely_above(curves[high].lower, curves[low].upper);
        if (apart.empty()) continue;
        const auto [winner, loser] = maximize ? std::pair(high, low) : std::pair(low, high);
        left[loser] = left[loser] - (apart & candidates_[winner]);
      }
    }
    return Regions(with_gaps_restored(std::move(left)));
  }

 private:
  /// Where no arm is `left`, the candidates stay as they are.
  [[nodiscard]] std::vector<IntervalSet> with_gaps_restored(std::vector<IntervalSet> left) const {
    IntervalSet gaps = IntervalSet::whole_line();
    for (const IntervalSet& set : left) gaps = gaps - set;
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      left[arm] = left[arm] | (candidates_[arm] & gaps);
    }
    return left;
  }

  std::vector<IntervalSet> candidates_;
  IntervalSet uncertain_;
};

}  // namespace isobandit
