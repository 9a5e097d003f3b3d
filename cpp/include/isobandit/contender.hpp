#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/comparing/flank.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/isotonic_mean.hpp"
#include "isobandit/isotonic_quantile.hpp"
#include "isobandit/range.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// What makes one arm better than another.
struct Goal {
  double tau = 0.5;
  bool maximize = true;
  std::optional<Range> mean_in = {};  ///< Compare means of rewards in this range, not quantiles.
};

/// One arm's rows, ready for `DirectTest`. Rows come in any order. Throws std::invalid_argument.
class Contender {
 public:
  Contender(Values x, Values y, bool increasing, const Goal& goal)
      : Contender(scored(x, y, increasing, goal), increasing == goal.maximize, goal) {}

 private:
  friend class DirectTest;

  /// Rows whose y is a score: it rises with their x, more is better, and a mean's is in [0, 1].
  static detail::Design scored(Values x, Values y, bool increasing, const Goal& goal) {
    detail::require_probability("tau", goal.tau);
    detail::Design design(x, y, {increasing});
    if (!goal.maximize) {
      detail::turn(design.x);
      detail::turn(design.y);
    }
    if (const auto range = goal.mean_in) {
      range->require_inside("y", y);
      for (double& score : design.y) {
        score = goal.maximize ? range->to_share(score) : 1 - range->to_share(-score);
      }
    }
    return design;
  }

  static detail::Flank flank(detail::Design rows, const Goal& goal, bool turned) {
    if (turned) {
      detail::turn(rows.x);
      detail::turn(rows.y);
      for (double& score : rows.y) score += goal.mean_in ? 1 : 0;
    }
    std::optional<double> chance_above;
    if (!goal.mean_in) chance_above = goal.maximize == turned ? goal.tau : 1 - goal.tau;
    return {std::move(rows.x), std::move(rows.y), chance_above};
  }

  static std::vector<double> fitted(const detail::Design& rows, const Goal& goal) {
    if (goal.mean_in) return isotonic_mean(rows.y);
    constexpr double almost_one = 1 - 1e-16;  // For a tiny tau, 1 - tau rounds to 1.
    const double tau = goal.maximize ? goal.tau : (std::min)(1 - goal.tau, almost_one);
    return isotonic_quantile(rows.y, tau);
  }

  Contender(detail::Design rows, bool rises, const Goal& goal)
      : rises_(rises),
        is_mean_(goal.mean_in.has_value()),
        fit_(fitted(rows, goal)),
        to_win_(flank(rows, goal, false)),
        to_lose_(flank(std::move(rows), goal, true)) {}

  bool rises_;  ///< Whether the score rises with the caller's x.
  bool is_mean_;
  std::vector<double> fit_;  ///< Only a hint at where the curve is.
  detail::Flank to_win_;
  detail::Flank to_lose_;
};

}  // namespace isobandit
