#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "isobandit/advantage.hpp"
#include "isobandit/detail/comparing/block_scores.hpp"
#include "isobandit/detail/comparing/blocks.hpp"
#include "isobandit/detail/comparing/shifts.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/range.hpp"

namespace isobandit {

struct Effect {
  double estimate;  ///< NaN if no block holds both arms.
  double lower;
  double upper;
};

/// The median of a row of `a` less a row of `b` with a neighbouring context, or the mean if there
/// is a range, with an interval that misses it with a chance of at most alpha.
///
/// Rows must be independent, and the chance of each arm constant among neighbours. It needs no
/// monotonicity and no constant split. Throws std::invalid_argument.
inline Effect like_for_like(ArmRows a, ArmRows b, double alpha = 0.05,
                            std::optional<Range> mean_in = std::nullopt);

namespace detail {

/// With `within_ties`, only rows of one context are neighbours.
inline Effect effect_in_blocks(ArmRows a, ArmRows b, double alpha, std::optional<Range> mean_in,
                               bool within_ties) {
  require_probability("alpha", alpha);
  const Design of_a(a.x, a.y, {});
  const Design of_b(b.x, b.y, {});
  if (mean_in) mean_in->require_inside("a.y", a.y);
  if (mean_in) mean_in->require_inside("b.y", b.y);

  std::vector<BlockScores> draws;
  for (std::uint64_t left = orders_to_draw(of_a, of_b); left > 0; --left) {
    const std::uint64_t seed = (left << 60U) ^ (std::uint64_t{of_a.size()} << 30U) ^ of_b.size();
    draws.emplace_back(Blocks(of_a, of_b, seed, within_ties), mean_in, alpha / 2);
  }
  const auto is_likely = [&](double shift) {
    double total = 0;
    for (const BlockScores& draw : draws) total += draw.total(shift);
    return total > 0;
  };
  const auto is_proved = [&](double shift) {
    std::vector<double> logs(draws.size());
    for (std::size_t i = 0; i < draws.size(); ++i) logs[i] = draws[i].log_wealth(shift);
    return log_mean_exp(logs) >= -std::log(alpha / 2);
  };
  const auto greatest = [&](const auto& test) {
    const double unit = mean_in ? mean_in->high() - mean_in->low() : 1;
    return unit * greatest_shift(draws, mean_in.has_value(), test);
  };
  const double lower = greatest(is_proved);
  const double low_estimate = greatest(is_likely);
  for (BlockScores& draw : draws) draw.swap_arms();
  const double estimate = draws[0].gaps().empty() ? std::numeric_limits<double>::quiet_NaN()
                                                  : (low_estimate / 2) - (greatest(is_likely) / 2);
  return {estimate, lower + 0.0, 0.0 - greatest(is_proved)};
}

}  // namespace detail

inline Effect like_for_like(ArmRows a, ArmRows b, double alpha, std::optional<Range> mean_in) {
  return detail::effect_in_blocks(a, b, alpha, mean_in, false);
}

}  // namespace isobandit
