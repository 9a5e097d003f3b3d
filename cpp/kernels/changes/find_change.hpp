#pragma once

// A scan for a moment at which one arm's rewards changed. It is a heuristic.
//
// Each row is ranked within a block of its neighbours in context, which cancels the curve. With no
// change, a block's rows arrive in random order. That gives the variance and the skew of the
// running sum of all ranks in time, and so, by Bennett's exponent, the evidence for a change after
// each row.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "isobandit/values.hpp"
#include "kernels/changes/moments.hpp"

namespace isobandit::detail {

/// Sorted by x, either way. Times are whole numbers, and only the earliest may be shared.
struct TimedRows {
  Values x;
  Values y;
  Values times;
};

struct Alarm {
  double after;     ///< Rows up to this time are ignored.
  double margin;    ///< Evidence counts if it exceeds log(the earlier rows) by this many nats,
  double wariness;  ///< after it is divided by this.
  double slack;     ///< A change is dated as late as costs no more evidence than this.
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

inline constexpr int rank_block = 8;
using RankBlock = std::array<std::uint32_t, rank_block>;

/// Calls visit(row, its sums). The first k of b scores in random order have a sum whose cumulants
/// are k (b - k) / (b (b - 1)) times the squares, and k (b - k) (b - 2k) / (b (b - 1) (b - 2))
/// times the cubes. The k-th row to arrive brings the step from k - 1 to k.
template <class Visitor>
void score_block(TimedRows rows, const RankBlock& block, const Visitor& visit) {
  std::array<int, rank_block> scores{};
  std::array<int, rank_block> earlier{};
  for (std::size_t i = 0; i < block.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const int sign = static_cast<int>(rows.y[block[i]] > rows.y[block[j]]) -
                       static_cast<int>(rows.y[block[i]] < rows.y[block[j]]);
      const int is_later = static_cast<int>(rows.times[block[i]] >= rows.times[block[j]]);
      scores[i] += sign;
      scores[j] -= sign;
      earlier[i] += is_later;
      earlier[j] += 1 - is_later;
    }
  }
  int squares = 0;
  int cubes = 0;
  for (const int score : scores) {
    squares += score * score;
    cubes += score * score * score;
  }
  const auto second = [](int k) { return k * (rank_block - k); };
  const auto third = [](int k) { return k * (rank_block - k) * (rank_block - (2 * k)); };
  for (std::size_t i = 0; i < block.size(); ++i) {
    const int k = earlier[i];
    visit(block[i], RankSums<int>{scores[i], squares * (second(k + 1) - second(k)),
                                  cubes * (third(k + 1) - third(k))});
  }
}

/// The rows after a time, in order of x. Tied rows come sorted by y and by time, which must have no
/// say in the blocks, so they are shuffled. The shuffle is the same on every platform.
inline std::vector<std::uint32_t> neighbours(TimedRows rows, double after) {
  std::vector<std::uint32_t> order;
  order.reserve(rows.x.size());
  std::minstd_rand engine;  // NOLINT(*-random-generator-seed): it is meant to repeat
  std::size_t tied = 0;
  for (std::uint32_t row = 0; row < rows.x.size(); ++row) {
    if (rows.times[row] <= after) continue;
    tied = !order.empty() && rows.x[order.back()] == rows.x[row] ? tied + 1 : 1;
    order.push_back(row);
    if (tied > 1) std::swap(order.back(), order[order.size() - 1 - (engine() % tied)]);
  }
  return order;
}

/// Minus the log of Bennett's bound on a sum's tail. Without the skew, a few rare clicks in a row
/// would look like a change.
inline double bennett_exponent(double total, double variance, double skew) {
  constexpr double least_skew = 1e-4;  // Nearer to 0, the formula loses its digits.
  const double u = (std::max)(skew * total / (variance * variance), least_skew);
  return total * total / variance * (((1 + u) * std::log1p(u)) - u) / (u * u);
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
  if (total * total <= 2 * variance * alarm.wariness * of_use) return;

  const double evidence = bennett_exponent(total, variance, skew) / alarm.wariness;
  strongest = (std::max)(strongest, evidence);
  if (evidence > change.evidence &&
      evidence > std::log(static_cast<double>(earlier)) + alarm.margin) {
    change.evidence = evidence;
  }
  if (change.evidence > 0 && evidence >= change.evidence - alarm.slack) change.time = time;
}

/// In time and memory that are linear in the rows, and in a bit for each unit of time.
inline Change find_change(TimedRows rows, Alarm alarm) {
  const std::vector<std::uint32_t> order = neighbours(rows, alarm.after);
  const std::size_t blocks = order.size() / rank_block;
  if (blocks == 0) return {};

  const Moments moments(rows.times, alarm.after);
  RankSums<std::int64_t> running;  // The first moment may hold any number of rows.
  std::vector<RankSums<std::int16_t>> steps(moments.count());
  for (std::size_t i = 0; i < blocks; ++i) {
    RankBlock block{};  // The spare rows sit out, evenly spread.
    std::copy_n(
        &order[((2 * i) + 1) * (order.size() % rank_block) / (2 * blocks) + (i * rank_block)],
        rank_block, block.begin());
    score_block(rows, block, [&](std::uint32_t row, RankSums<int> sums) {
      const std::size_t place = moments.place_of(rows.times[row]);
      place == 0 ? running.add(sums) : steps[place].add(sums);
    });
  }

  Change change;
  const std::size_t at_first_moment = order.size() - (moments.count() - 1);
  moments.for_each([&](std::size_t place, double time) {
    running.add(steps[place]);
    weigh_change(running, time, at_first_moment + place, alarm, change);
  });
  return change;
}

}  // namespace isobandit::detail
