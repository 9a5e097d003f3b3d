#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// A row with m rows from it to its block's end has half-width scale / sqrt(m) on that side,
/// provided that it has `min_count` rows on both sides.
struct BlockRule {
  double scale;
  double min_count;
};

/// Steps (ii) to (vi) of the paper's BAND for the lower side. Counts include whole tie groups.
inline Envelope block_envelope(const std::vector<double>& x, const std::vector<double>& fit,
                               const std::vector<double>& counts, BlockRule rule) {
  const TieGroups groups(x, counts);
  Envelope envelope;
  for (std::size_t block = 0, group = 0; block < fit.size(); block = group) {
    std::size_t block_end = block + 1;
    while (block_end < fit.size() && fit[block_end] == fit[block]) ++block_end;
    while (group < block_end) {
      const std::size_t group_end = groups.around(group).end;
      const auto left = static_cast<double>(groups.size_of({block, group_end}));
      const auto right = static_cast<double>(groups.size_of({group, block_end}));
      if ((std::min)(left, right) >= rule.min_count) {
        envelope.raise(x[group], fit[group] - (rule.scale / std::sqrt(left)));
      }
      group = group_end;
    }
  }
  return envelope;
}

inline Band band_around_blocks(Design design, std::vector<double> fit, BlockRule rule,
                               Bounds bounds, bool guaranteed) {
  StepFunction curve = design.hold_left(fit);
  StepFunction lower =
      design.restore(block_envelope(design.x, fit, design.weights, rule).as_lower(bounds));
  turn(design.x);
  turn(fit);
  StepFunction upper = design.restore(
      block_envelope(design.x, fit, reversed(design.weights), rule).as_upper(bounds));
  return {std::move(curve), std::move(lower), std::move(upper), guaranteed};
}

}  // namespace isobandit::detail
