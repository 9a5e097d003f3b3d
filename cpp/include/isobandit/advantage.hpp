#pragma once

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/comparing/advantage_search.hpp"
#include "isobandit/detail/comparing/two_samples.hpp"
#include "isobandit/isotonic_quantile.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// One arm of a finished experiment. Rows come in any order.
struct ArmRows {
  Values x;
  Values y;
  bool increasing = true;
};

/// A lower bound on a's `tau`-quantile curve less b's, which with probability 1 - alpha holds at
/// every x at once. Where it is positive, a is proved the higher.
///
/// Both curves must be monotone, and rows independent given their contexts and arms. So it does not
/// hold for the log of an adaptive policy. Throws std::invalid_argument.
inline StepFunction advantage(ArmRows a, ArmRows b, double tau = 0.5, double alpha = 0.05) {
  detail::require_probability("alpha", alpha);
  detail::AdvantageSearch search(a, b, tau);
  search.run(alpha);
  return search.result();
}

/// A lower bound, at level alpha, on the `tau`-quantile of one population less that of another,
/// from an independent random sample of each. It needs no contexts and no monotonicity.
inline double quantile_advantage(Values a, Values b, double tau = 0.5, double alpha = 0.05) {
  detail::require_probability("tau", tau);
  detail::require_probability("alpha", alpha);
  detail::require_finite("a", a);
  detail::require_finite("b", b);
  return detail::TwoSampleBound(tau, alpha)(a, b);
}

}  // namespace isobandit
