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

/// The bound on the first mean less the second, in [0, 1]. Given a surprise, `least_a` bounds the
/// first from below, and `least_rest_of_b` bounds 1 less the second.
template <class LeastA, class LeastRestOfB>
double least_difference(const LeastA& least_a, const LeastRestOfB& least_rest_of_b, double level) {
  // Each step of the grid takes both surprises at their greatest, so no pair is missed.
  constexpr int steps = 64;
  const double step = joint_surprise(level) / steps;
  double bound = 1;
  for (int i = 0; i < steps; ++i) {
    bound = (std::min)(bound, least_a((i + 1) * step) + least_rest_of_b((steps - i) * step) - 1);
  }
  return bound;
}

/// Of the outcomes as shares of their range, or with `is_turned` of 1 less those.
inline RunningTallies tallies_of(Values y, Range range, bool is_turned, Values counts = {}) {
  std::vector<double> shares(y.size());
  std::transform(y.begin(), y.end(), shares.begin(), [&](double value) {
    return is_turned ? 1 - range.to_share(value) : range.to_share(value);
  });
  return RunningTallies(shares, {counts.begin(), counts.end()});
}

/// The bound on a's mean less b's, by `RangeBand`'s tests. It errs with a chance of at most
/// `level`.
inline double mean_advantage(Values a, Values b, Range range, double level) {
  const auto bounder = [&](Values y, bool is_turned) {
    const RunningTallies tallies = tallies_of(y, range, is_turned);
    return [tally = tallies({0, y.size()}), is_binary = tallies.is_binary()](double surprise) {
      return mean_bound(tally, surprise, is_binary);
    };
  };
  return least_difference(bounder(a, false), bounder(b, true), level) *
         (range.high() - range.low());
}

/// The same in shares, from tallies of all rows. Where it bets, it takes the best bet in hindsight.
inline double pooled_advantage(Tally a, Tally rest_of_b, bool is_binomial, double level) {
  const auto bounder = [is_binomial](Tally tally) {
    return [=](double surprise) {
      return is_binomial ? mean_bound(tally, surprise, true) : best_bet_bound(tally, surprise);
    };
  };
  return least_difference(bounder(a), bounder(rest_of_b), level);
}

}  // namespace isobandit::detail
