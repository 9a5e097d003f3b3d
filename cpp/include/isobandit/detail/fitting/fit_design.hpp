#pragma once

// The fits of rows that are sorted already, and turned to increase.

#include <optional>
#include <vector>

#include "isobandit/detail/fitting/mean_fit.hpp"
#include "isobandit/detail/fitting/quantile_fit.hpp"
#include "isobandit/detail/rows/design.hpp"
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
  std::vector<double> fit(design.size());
  quantile_fit(design.y, tau, rising_within(bounds), design.weights, fit.data(), &best_kernels(),
               threads);
  return fit;
}

/// The mean fit at each row.
inline std::vector<double> mean_of_rows(const Design& design, Bounds bounds = {}) {
  std::vector<double> fit(design.size());
  mean_fit(design.y, rising_within(bounds), design.weights, fit.data());
  return fit;
}

/// The increasing `tau`-quantile curve of rows in any order, or with no `tau` their mean.
inline StepFunction rising_fit(Values x, Values y, std::optional<double> tau, Bounds bounds,
                               Values weights) {
  const Design design(x, y, rising_within(bounds), weights);
  return design.hold_left(tau ? quantile_of_rows(design, *tau, bounds)
                              : mean_of_rows(design, bounds));
}

}  // namespace isobandit::detail
