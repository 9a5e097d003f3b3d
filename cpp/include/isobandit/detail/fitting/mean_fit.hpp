#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "isobandit/detail/fitting/block_mean.hpp"
#include "isobandit/detail/fitting/fit_sequence.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Rows that share one fitted value.
struct MeanBlock {
  double mean;
  double sum;
  double weight;
  std::size_t begin;

  /// With the block on its left, whose mean is not less.
  void pool(const MeanBlock& left) {
    constexpr double least_exact = 0x1p-960;  // Nearer to 0, products lose digits.
    const double size = std::abs(left.sum) + std::abs(sum);
    const double total = left.weight + weight;
    sum += left.sum;
    // Sums of whole numbers are exact. A mix of the two means is not, but it cannot overflow.
    const double pooled = size > least_exact && size < infinity
                              ? sum / total
                              : (left.mean * (left.weight / total)) + (mean * (weight / total));
    mean = (std::min)((std::max)(pooled, mean), left.mean);
    weight = total;
    begin = left.begin;
  }
};

/// Pools adjacent violators, for an increasing fit with positive weights or none.
inline void pool_means(Values y, Values weights, WeightRange range, Bounds bounds, double* fit) {
  const double scale = range.normaliser();
  const auto weight_of = [&](std::size_t i) {
    return weights.empty() ? 1
                           : (std::max)(weights[i] * scale, (std::numeric_limits<double>::min)());
  };
  constexpr std::size_t most_reserved = std::size_t{1} << 22U;  // Unused pages cost nothing.
  std::vector<MeanBlock> blocks;
  blocks.reserve((std::min)(y.size(), most_reserved));
  double greatest = 0;
  for (std::size_t i = 0; i < y.size(); ++i) {
    greatest = (std::max)(greatest, std::abs(y[i]));
    MeanBlock block{y[i], weight_of(i) * y[i], weight_of(i), i};
    for (; !blocks.empty() && blocks.back().mean >= block.mean; blocks.pop_back())
      block.pool(blocks.back());
    blocks.push_back(block);
  }
  const double exact_below = weights.empty() ? 0x1p53 : 0x1p53 * scale;
  double cap = infinity;
  for (std::size_t end = y.size(); end > 0; blocks.pop_back()) {
    const MeanBlock& block = blocks.back();
    const bool may_have_rounded = greatest * block.weight >= exact_below;
    const auto value_of = [&](std::size_t i) { return y[i]; };
    cap = (std::min)(cap, may_have_rounded ? block_mean(block.begin, end, value_of, weight_of)
                                           : block.mean);
    std::fill(fit + block.begin, fit + end, bounds.clip(cap));
    end = block.begin;
  }
}

/// Writes y.size() values to `fit`.
inline void mean_fit(Values y, const Shape& shape, Values weights, double* fit) {
  fit_sequence(y, weights, shape, fit, [&](Values rows, Values w, WeightRange range, double* out) {
    pool_means(rows, w, range, shape.bounds, out);
  });
}

}  // namespace isobandit::detail
