#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

#include "isobandit/detail/comparing/block_scores.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/order_statistics.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// The greatest shift that passes a test which all smaller shifts pass too.
template <class Test>
double greatest_shift(const std::vector<BlockScores>& draws, bool is_mean, const Test& passes) {
  if (is_mean) {
    double low = -1;
    double high = 1;
    constexpr int halvings = 44;  // To about 1e-13 of the range.
    for (int step = 0; step < halvings; ++step) {
      const double middle = (low + high) / 2;
      if (passes(middle)) {
        low = middle;
      } else {
        high = middle;
      }
    }
    return low;
  }
  std::vector<double> gaps;
  for (const BlockScores& draw : draws)
    gaps.insert(gaps.end(), draw.gaps().begin(), draw.gaps().end());
  double best = -infinity;
  for (double *first = gaps.data(), *last = first + gaps.size(); first < last;) {
    double* const middle = first + ((last - first) / 2);
    select_nth(first, middle, last);
    if (on_wide_vectors([&] { return passes(*middle); })) {
      best = (std::min)(*middle, (std::numeric_limits<double>::max)());
      first = middle + 1;
    } else {
      last = middle;
    }
  }
  return best;
}

/// In a small experiment the order of tied contexts matters, so several orders are averaged.
inline std::size_t orders_to_draw(const Design& a, const Design& b) {
  const auto has_ties = [](const Design& arm) { return TieGroups(arm.x).count() < arm.size(); };
  constexpr std::size_t most_orders = 8;
  constexpr std::size_t most_rows = std::size_t{1} << 16U;  // In all the orders together.
  const std::size_t affordable = most_rows / (a.size() + b.size());
  return has_ties(a) || has_ties(b) ? std::clamp<std::size_t>(affordable, 1, most_orders) : 1;
}

}  // namespace isobandit::detail
