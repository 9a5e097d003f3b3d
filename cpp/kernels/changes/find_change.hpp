#pragma once

// A scan for a moment at which one arm's rewards changed. It is a heuristic.
//
// With no change, the ranks of ranks.hpp arrive in random order. That gives the variance and the
// skew of their running sum in time, and so, by Bennett's exponent, the evidence for a change after
// each row.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/changes/moments.hpp"
#include "kernels/changes/ranks.hpp"

namespace isobandit::detail {

struct Alarm {
  double after;      ///< Rows up to this time are ignored.
  double margin;     ///< Evidence counts if it exceeds log(the earlier rows) by this many nats,
  double inflation;  ///< after it is divided by this, for rows that are not quite exchangeable.
  double slack;      ///< A change is dated as late as costs no more evidence than this.
};

struct Change {
  double time = 0;      ///< Of the last row before the best supported change that counts.
  double evidence = 0;  ///< 0 if none counts.
  double rise = 0;      ///< The most evidence of a rise, whether it counts or not.
  double fall = 0;
};

/// What some rows add to the running sum of ranks, and to its second and third cumulants.
template <class Whole>
struct RankSums {
  Whole total = 0;
  Whole second = 0;  ///< Times 8 * 7.
  Whole third = 0;   ///< Times 8 * 7 * 6.

  template <class Other>
  void add(RankSums<Other> other) {
    total = static_cast<Whole>(total + other.total);
    second = static_cast<Whole>(second + other.second);
    third = static_cast<Whole>(third + other.third);
  }
};

/// Calls visit(row, its sums). The first k of b scores in random order have a sum whose cumulants
/// are k (b - k) / (b (b - 1)) times the squares, and k (b - k) (b - 2k) / (b (b - 1) (b - 2))
/// times the cubes. The k-th row to arrive brings the step from k - 1 to k.
template <class Visitor>
void score_block(TimedRows rows, const RankBlock& block, const Visitor& visit) {
  const BlockRanks ranks(rows.y, block);
  std::array<int, rank_block> earlier{};
  for (std::size_t i = 0; i < block.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const int is_later = static_cast<int>(rows.times[block[i]] >= rows.times[block[j]]);
      earlier[i] += is_later;
      earlier[j] += 1 - is_later;
    }
  }
  const auto second = [](int k) { return k * (rank_block - k); };
  const auto third = [](int k) { return k * (rank_block - k) * (rank_block - (2 * k)); };
  for (std::size_t i = 0; i < block.size(); ++i) {
    const int k = earlier[i];
    visit(block[i], RankSums<int>{ranks.scores[i], ranks.squares * (second(k + 1) - second(k)),
                                  ranks.cubes * (third(k + 1) - third(k))});
  }
}

/// Takes in the sums over the `earlier` rows up to `time`.
inline void weigh_change(RankSums<std::int64_t> sums, double time, std::size_t earlier, Alarm alarm,
                         Change& change) {
  if (sums.total == 0) return;
  const auto total = static_cast<double>(sums.total);
  const double variance = static_cast<double>(sums.second) / (rank_block * (rank_block - 1));
  const double skew =
      static_cast<double>(sums.third) / (rank_block * (rank_block - 1) * (rank_block - 2));
  double& strongest = total > 0 ? change.fall : change.rise;
  // The Gaussian exponent caps the evidence, and dismisses nearly every row.
  const double of_use =
      (std::min)(strongest, (std::max)(alarm.margin, change.evidence) - alarm.slack);
  if (total * total <= 2 * variance * alarm.inflation * of_use) return;

  const double evidence = bennett_exponent(total, variance, skew) / alarm.inflation;
  strongest = (std::max)(strongest, evidence);
  if (evidence > change.evidence &&
      evidence > std::log(static_cast<double>(earlier)) + alarm.margin) {
    change.evidence = evidence;
  }
  if (change.evidence > 0 && evidence >= change.evidence - alarm.slack) change.time = time;
}

/// In time and memory that are about linear in the rows.
inline Change find_change(TimedRows rows, Alarm alarm) {
  const std::vector<std::uint32_t> order = neighbours(rows, alarm.after);
  if (order.size() < rank_block) return {};

  const Moments moments(rows.times, alarm.after);
  RankSums<std::int64_t> running;  // The first moment may hold any number of rows.
  std::vector<RankSums<std::int16_t>> steps(moments.count());
  for_each_block(order, [&](const RankBlock& block) {
    score_block(rows, block, [&](std::uint32_t row, RankSums<int> sums) {
      const std::size_t place = moments.place_of(rows.times[row]);
      place == 0 ? running.add(sums) : steps[place].add(sums);
    });
  });

  Change change;
  const std::size_t at_first_moment = order.size() - (moments.count() - 1);
  moments.for_each([&](std::size_t place, double time) {
    running.add(steps[place]);
    weigh_change(running, time, at_first_moment + place, alarm, change);
  });
  return change;
}

}  // namespace isobandit::detail
