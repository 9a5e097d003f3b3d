#pragma once

// Ranks that say whether a reward was high or low for its arm and its context.
//
// Each row is ranked within a block of its neighbours in context, which cancels the curve. If
// nothing changes in time, a block's rows arrive in random order, whatever their distribution.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Sorted by x, either way. Times are whole numbers, and only the earliest may be shared.
struct TimedRows {
  Values x;
  Values y;
  Values times;
};

inline constexpr int rank_block = 8;
using RankBlock = std::array<std::uint32_t, rank_block>;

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

/// Calls visit(block) for rows in `order`. The spare rows sit out, evenly spread.
template <class Visitor>
void for_each_block(const std::vector<std::uint32_t>& order, const Visitor& visit) {
  const std::size_t blocks = order.size() / rank_block;
  const std::size_t spare = order.size() % rank_block;
  for (std::size_t i = 0; i < blocks; ++i) {
    const std::size_t skipped = ((2 * i) + 1) * spare / (2 * blocks);
    RankBlock block{};
    std::copy_n(&order[(i * rank_block) + skipped], rank_block, block.begin());
    visit(block);
  }
}

struct BlockRanks {
  std::array<int, rank_block> scores{};  ///< The rows below each one, less those above it.
  int squares = 0;                       ///< Of the scores, summed.
  int cubes = 0;

  BlockRanks(Values y, const RankBlock& block) {
    for (std::size_t i = 0; i < block.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const int sign = static_cast<int>(y[block[i]] > y[block[j]]) -
                         static_cast<int>(y[block[i]] < y[block[j]]);
        scores[i] += sign;
        scores[j] -= sign;
      }
    }
    for (const int score : scores) {
      squares += score * score;
      cubes += score * score * score;
    }
  }
};

/// Minus the log of Bennett's bound on a sum's tail. Without the skew, a few rare clicks in a row
/// would look like a change.
inline double bennett_exponent(double total, double variance, double skew) {
  constexpr double least_skew = 1e-4;  // Nearer to 0, the formula loses its digits.
  const double u = (std::max)(skew * total / (variance * variance), least_skew);
  return total * total / variance * (((1 + u) * std::log1p(u)) - u) / (u * u);
}

}  // namespace isobandit::detail
