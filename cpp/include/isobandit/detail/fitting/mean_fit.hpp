#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

#include "isobandit/detail/fitting/fit_sequence.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Pools adjacent violators, and writes y.size() values to `fit`.
inline void mean_fit(Values y, const Shape& shape, Values weights, double* fit) {
  struct Block {
    double mean;
    double weight;
    std::size_t begin;
  };
  fit_sequence(y, weights, shape, fit, [&](Values rows, Values w, WeightRange range, double* out) {
    const double scale = range.normaliser();
    std::vector<Block> blocks;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double weight =
          w.empty() ? 1 : (std::max)(w[i] * scale, (std::numeric_limits<double>::min)());
      Block block{rows[i], weight, i};
      for (; !blocks.empty() && blocks.back().mean >= block.mean; blocks.pop_back()) {
        // A clamped convex combination cannot overflow, and leaves equal means as they are.
        const Block& left = blocks.back();
        const double total = left.weight + block.weight;
        const double mean =
            (left.mean * (left.weight / total)) + (block.mean * (block.weight / total));
        block = {(std::min)((std::max)(mean, block.mean), left.mean), total, left.begin};
      }
      blocks.push_back(block);
    }
    for (std::size_t end = rows.size(); end > 0; blocks.pop_back()) {
      std::fill(out + blocks.back().begin, out + end, shape.bounds.clip(blocks.back().mean));
      end = blocks.back().begin;
    }
  });
}

}  // namespace isobandit::detail
