#pragma once

// Cutting time into spells, within each of which all arms' rewards keep one level. It is a
// heuristic.
//
// A spell's evidence is that its rows' ranks do not sum to 0. Among the partitions that come from
// halving again and again, one pass from the leaves up finds that with the most evidence, less a
// toll for each cut (Donoho 1997, "CART and best-ortho-basis: a connection").

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/values.hpp"
#include "kernels/changes/ranks.hpp"

namespace isobandit::detail {

/// The sum of some rows' ranks, and what its variance and skew would be by chance.
struct SpellSums {
  double total = 0;
  double variance = 0;
  double skew = 0;

  SpellSums& operator+=(SpellSums other) {
    total += other.total;
    variance += other.variance;
    skew += other.skew;
    return *this;
  }

  SpellSums& operator-=(SpellSums other) {
    return *this += {-other.total, -other.variance, -other.skew};
  }

  /// In nats.
  [[nodiscard]] double evidence() const {
    if (total == 0) return 0;
    if (skew * total <= 0) return total * total / (2 * variance);
    return bennett_exponent(total, variance, skew);
  }
};

struct Spells {
  std::vector<double> cuts;  ///< Rising. Each is the last time of a spell.
  double evidence = 0;       ///< For these spells over a single one, less the tolls.
};

/// All arms' ranks, summed in short leaves of time.
class Timeline {
 public:
  static constexpr std::size_t leaf_size = 8;

  /// For times up to `last`. Those up to `origin` are never cut apart.
  Timeline(double origin, double last) : origin_(origin) {
    if (last > origin) leaves_.resize(leaf_of(last) + 1);
  }

  /// Takes in one arm's rows that are later than `after`.
  void add(TimedRows rows, double after) {
    // A block's scores sum to 0, so the variance within it is that over one row fewer.
    constexpr double per_square = 1.0 / (rank_block - 1);
    constexpr double per_cube = per_square * rank_block / (rank_block - 2);
    for_each_block(neighbours(rows, after), [&](const RankBlock& block) {
      const BlockRanks ranks(rows.y, block);
      for (std::size_t i = 0; i < block.size(); ++i) {
        const double time = rows.times[block[i]];
        SpellSums& sums = time > origin_ ? leaves_.at(leaf_of(time)) : past_;
        sums += {static_cast<double>(ranks.scores[i]), ranks.squares * per_square,
                 ranks.cubes * per_cube};
      }
    });
  }

  /// The best partition that has the `known` cuts, which come from one of this same timeline and
  /// pay no `toll`. The origin is not listed among the cuts.
  [[nodiscard]] Spells best_spells(double toll, Values known) const {
    if (leaves_.empty()) return {};
    std::vector<double> tolls(leaves_.size(), toll);  // Of a cut before each leaf.
    for (const double cut : known) tolls.at(leaf_of(cut + 1)) = 0;

    // Each node is kept at its first leaf, and its cut at the first leaf of its second half.
    std::vector<SpellSums> sums = leaves_;
    std::vector<double> best(sums.size());
    std::transform(sums.begin(), sums.end(), best.begin(),
                   [](SpellSums leaf) { return leaf.evidence(); });
    std::vector<bool> pays(sums.size());
    std::size_t half = 1;
    for (; half < sums.size(); half *= 2) {
      for (std::size_t first = 0; first + half < sums.size(); first += 2 * half) {
        const std::size_t second = first + half;
        sums[first] += sums[second];
        const double apart = best[first] + best[second] - tolls[second];
        const double whole = sums[first].evidence();
        pays[second] = apart > whole || tolls[second] == 0;
        best[first] = pays[second] ? apart : whole;
      }
    }
    Spells spells{{}, best.front() + past_.evidence()};
    collect_cuts(pays, 0, half / 2, spells.cuts);
    return spells;
  }

  /// The one cut that has the most evidence.
  [[nodiscard]] double clearest_cut() const {
    SpellSums before = past_;
    SpellSums after;
    for (const SpellSums leaf : leaves_) after += leaf;
    double most = 0;
    std::size_t clearest = 0;
    for (std::size_t leaf = 0; leaf < leaves_.size(); ++leaf) {
      const double evidence = before.evidence() + after.evidence();
      if (evidence > most) {
        most = evidence;
        clearest = leaf;
      }
      before += leaves_[leaf];
      after -= leaves_[leaf];
    }
    return cut_before(clearest);
  }

 private:
  [[nodiscard]] std::size_t leaf_of(double time) const {
    return static_cast<std::size_t>(time - origin_ - 1) / leaf_size;
  }

  [[nodiscard]] double cut_before(std::size_t leaf) const {
    return origin_ + static_cast<double>(leaf * leaf_size);
  }

  /// A cut counts only if those of all the nodes above it pay too.
  // NOLINTNEXTLINE(misc-no-recursion): its depth is the logarithm of the leaves
  void collect_cuts(const std::vector<bool>& pays, std::size_t first, std::size_t half,
                    std::vector<double>& cuts) const {
    while (half > 0 && first + half >= pays.size()) half /= 2;
    if (half == 0 || !pays[first + half]) return;
    collect_cuts(pays, first, half / 2, cuts);
    cuts.push_back(cut_before(first + half));
    collect_cuts(pays, first + half, half / 2, cuts);
  }

  double origin_;
  SpellSums past_;
  std::vector<SpellSums> leaves_;
};

}  // namespace isobandit::detail
