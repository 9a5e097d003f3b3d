#pragma once

// Choosing how to compute the quantile fit. `dynamic_program` is the plain algorithm, and
// `ThresholdFit` the fast one. They give the same bits.

#include <cstddef>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/fitting/breakpoints.hpp"
#include "isobandit/detail/fitting/dynamic_program.hpp"
#include "isobandit/detail/fitting/fit_sequence.hpp"
#include "isobandit/detail/fitting/fraction.hpp"
#include "isobandit/detail/fitting/slopes.hpp"
#include "isobandit/detail/fitting/team.hpp"
#include "isobandit/detail/fitting/threshold_fit.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// The solver that `fit_sequence` calls, for a quantile.
struct QuantileSolver {
  double tau = 0.5;
  Bounds bounds;
  const Kernels* kernels = nullptr;  ///< With none, it runs the dynamic program alone.
  Threads threads;

  void operator()(Values y, Values weights, WeightRange range, double* fit) const {
    if (range.lightest == range.heaviest) {
      by_thresholds(y, UnitSlopes(as_fraction(tau)), fit);
    } else if (const auto slopes = FixedPointSlopes::make(tau, weights, range)) {
      by_thresholds(y, *slopes, fit);
    } else {
      by_dynamic_program(y, FloatingSlopes{tau, weights.begin(), range.normaliser()}, fit);
    }
  }

  template <class Slopes>
  void by_dynamic_program(Values y, const Slopes& slopes, double* fit) const {
    BreakpointHeap<typename Slopes::Slope> heap(y.size());
    dynamic_program(y.begin(), 0, y.size(), slopes, bounds, heap, fit);
  }

  /// For slopes whose sums are exact.
  template <class Slopes>
  void by_thresholds(Values y, const Slopes& slopes, double* fit) const {
    if (kernels == nullptr) return by_dynamic_program(y, slopes, fit);
    ThresholdFit solver(y.begin(), y.size(), slopes, *kernels, fit);
    // Each thread's share of a long range must span whole words.
    const Threads busy = threads.for_rows(y.size());
    if (busy.count() == 1) return solver.solve(0, y.size(), bounds);
    Team::gather(busy, [&](Team& team) { solver.solve_together(team, y.size(), bounds); });
  }
};

/// Writes y.size() values to `fit`.
inline void quantile_fit(Values y, double tau, const Shape& shape, Values weights, double* fit,
                         const Kernels* kernels = &best_kernels(), const Threads& wanted = {}) {
  require_probability("tau", tau);
  const Threads threads = wanted.for_rows(y.size());
  fit_sequence(y, weights, shape, fit, QuantileSolver{tau, shape.bounds, kernels, threads},
               threads);
}

}  // namespace isobandit::detail
