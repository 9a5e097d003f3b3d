#pragma once

#include <vector>

#include "isobandit/detail/design.hpp"
#include "isobandit/isotonic_quantile.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit {
namespace detail {

inline std::vector<double> fit_rows(const Design& design, double tau, Bounds bounds) {
  return isotonic_quantile(design.y, tau, {true, bounds}, design.weights);
}

}  // namespace detail

/// The monotone `tau`-quantile curve of y given x, for rows in any order and with ties.
///
/// Between design points it holds the value to the left, and beyond them the end value.
/// Otherwise as `isotonic_quantile`.
inline StepFunction fit_quantile(Values x, Values y, double tau = 0.5, const Shape& shape = {},
                                 Values weights = {}) {
  const detail::Design design(x, y, shape, weights);
  return design.hold_left(detail::fit_rows(design, tau, shape.bounds));
}

}  // namespace isobandit
