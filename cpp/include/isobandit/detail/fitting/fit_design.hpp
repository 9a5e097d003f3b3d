#pragma once

// The fits of rows that are sorted already, and turned to increase.

#include <optional>
#include <vector>

#include "isobandit/detail/fitting/mean_fit.hpp"
#include "isobandit/detail/fitting/quantile_fit.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/large_pages.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

inline Shape rising_within(Bounds bounds) {
  Shape shape;
  shape.increasing = true;
  shape.bounds = bounds;
  return shape;
}

/// The quantile fit at each row.
inline std::vector<double> quantile_of_rows(const Design& design, double tau, Bounds bounds = {},
                                            const Threads& threads = {}) {
  std::vector<double> fit = large_vector<double>(design.size());
  quantile_fit(design.y, tau, rising_within(bounds), design.weights, fit.data(), &best_kernels(),
               threads);
  return fit;
}

/// The mean fit at each row.
inline std::vector<double> mean_of_rows(const Design& design, Bounds bounds = {}) {
  std::vector<double> fit = large_vector<double>(design.size());
  mean_fit(design.y, rising_within(bounds), design.weights, fit.data());
  return fit;
}

/// The `tau`-quantile curve, or with no `tau` the mean. Each row's fit takes the place of its y.
inline StepFunction curve_of(Design design, std::optional<double> tau, Bounds bounds,
                             const Threads& threads = {}) {
  double* const fit = design.y.data();
  if (tau) {
    quantile_fit(design.y, *tau, rising_within(bounds), design.weights, fit, &best_kernels(),
                 threads);
  } else {
    mean_fit(design.y, rising_within(bounds), design.weights, fit);
  }
  return design.hold_left(design.y);
}

/// The increasing `tau`-quantile curve of rows in any order, or with no `tau` their mean.
inline StepFunction rising_fit(Values x, Values y, std::optional<double> tau, Bounds bounds,
                               Values weights) {
  return curve_of(Design(x, y, rising_within(bounds), weights), tau, bounds);
}

}  // namespace isobandit::detail
