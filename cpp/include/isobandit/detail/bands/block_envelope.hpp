#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/rows/design.hpp"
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
                               BlockRule rule) {
  const auto end_of_run = [](const std::vector<double>& column, std::size_t begin) {
    std::size_t end = begin + 1;
    while (end < column.size() && column[end] == column[begin]) ++end;
    return end;
  };
  Envelope envelope;
  for (std::size_t block = 0, group = 0; block < fit.size(); block = group) {
    const std::size_t block_end = end_of_run(fit, block);
    while (group < block_end) {
      const std::size_t group_end = end_of_run(x, group);
      const auto left = static_cast<double>(group_end - block);
      const auto right = static_cast<double>(block_end - group);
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
  StepFunction lower = design.restore(block_envelope(design.x, fit, rule).as_lower(bounds));
  turn(design.x);
  turn(fit);
  StepFunction upper = design.restore(block_envelope(design.x, fit, rule).as_upper(bounds));
  return {std::move(curve), std::move(lower), std::move(upper), guaranteed};
}

}  // namespace isobandit::detail
