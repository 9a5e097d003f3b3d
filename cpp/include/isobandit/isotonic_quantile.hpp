#pragma once

#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/fitting/dynamic_program.hpp"
#include "isobandit/detail/fitting/fit_sequence.hpp"
#include "isobandit/detail/fitting/fraction.hpp"
#include "isobandit/detail/fitting/slopes.hpp"
#include "isobandit/detail/fitting/threshold_fit.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit {
namespace detail {

/// Writes y.size() values to `fit`. With no kernels, it runs the plain dynamic program.
inline void quantile_fit(Values y, double tau, const Shape& shape, Values weights, double* fit,
                         const Kernels* kernels = &best_kernels(), const Threads& wanted = {}) {
  require_probability("tau", tau);
  const Threads threads = wanted.for_rows(y.size());
  const auto solve = [&](Values rows, Values w, WeightRange range, double* out) {
    const auto plain = [&](const auto& slopes) {
      BreakpointHeap<decltype(slopes.rise(0))> heap(rows.size());
      dynamic_program(rows.begin(), 0, rows.size(), slopes, shape.bounds, heap, out);
    };
    const auto fast = [&](const auto& slopes) {
      if (kernels == nullptr) return plain(slopes);
      ThresholdFit solver(rows.begin(), rows.size(), slopes, *kernels, out);
      // Each thread's share of a long range must span whole words.
      const Threads busy = threads.for_rows(rows.size());
      if (busy.count() == 1) return solver.solve(0, rows.size(), shape.bounds);
      Team::gather(busy,
                   [&](Team& team) { solver.solve_together(team, rows.size(), shape.bounds); });
    };
    if (range.lightest == range.heaviest) {
      fast(UnitSlopes(as_fraction(tau)));
    } else if (const auto slopes = FixedPointSlopes::make(tau, w, range)) {
      fast(*slopes);
    } else {
      plain(FloatingSlopes{tau, w.begin(), range.normaliser()});
    }
  };
  fit_sequence(y, weights, shape, fit, solve, threads);
}

}  // namespace detail

/// The monotone sequence of least pinball loss at level `tau`, for `y` in covariate order.
///
/// Of all minimisers it is the pointwise smallest. No weights means unit weights, and a row of zero
/// weight takes the value to its left. O(n log n) at worst. Throws std::invalid_argument.
inline std::vector<double> isotonic_quantile(Values y, double tau = 0.5, const Shape& shape = {},
                                             Values weights = {}, const Threads& threads = {}) {
  std::vector<double> fit(y.size());
  detail::quantile_fit(y, tau, shape, weights, fit.data(), &detail::best_kernels(), threads);
  return fit;
}

}  // namespace isobandit
