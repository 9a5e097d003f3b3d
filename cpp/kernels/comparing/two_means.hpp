#pragma once

// A lower bound on the difference of two means in a range, from a sample of each.
//
// At the true means, the two one-sided tests give independent p-values. Their product is at most t
// with a chance of at most t (1 - log t), as in Fisher's method. So the two surprises sum to less
// than -log t, and the difference is at least the least that any such pair of surprises allows.

#include <algorithm>
#include <cmath>
#include <vector>

#include "isobandit/detail/tails/betting.hpp"
#include "isobandit/detail/tails/mean_bounds.hpp"
#include "isobandit/range.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// The -log t at which t (1 - log t) is `level`, or a little more.
inline double joint_surprise(double level) {
  double surprise = 2 * (1 - std::log(level));
  constexpr int steps = 30;  // They fall towards the root, so each is safe.
  for (int step = 0; step < steps; ++step) surprise = std::log1p(surprise) - std::log(level);
  return surprise;
}

/// The bound on a's mean less b's, which errs with a chance of at most `level`.
inline double mean_advantage(Values a, Values b, Range range, double level) {
  const auto bounder = [&](Values y, bool is_turned) {
    std::vector<double> shares(y.size());
    std::transform(y.begin(), y.end(), shares.begin(), [&](double value) {
      return is_turned ? 1 - range.to_share(value) : range.to_share(value);
    });
    const RunningTallies tallies(shares);
    return [tally = tallies({0, y.size()}), is_binary = tallies.is_binary()](double surprise) {
      return mean_bound(tally, surprise, is_binary);
    };
  };
  const auto least_a = bounder(a, false);
  const auto least_rest_of_b = bounder(b, true);
  // Each step of the grid takes both surprises at their greatest, so no pair is missed.
  constexpr int steps = 64;
  const double step = joint_surprise(level) / steps;
  double bound = 1;
  for (int i = 0; i < steps; ++i) {
    bound = (std::min)(bound, least_a((i + 1) * step) + least_rest_of_b((steps - i) * step) - 1);
  }
  return bound * (range.high() - range.low());
}

}  // namespace isobandit::detail
