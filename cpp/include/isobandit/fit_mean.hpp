#pragma once

#include "isobandit/detail/rows/design.hpp"
#include "isobandit/isotonic_mean.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit {
namespace detail {

inline StepFunction fit_mean_of(const Design& design, Bounds bounds) {
  return design.hold_left(isotonic_mean(design.y, {true, bounds}, design.weights));
}

}  // namespace detail

/// The monotone least-squares curve of y given x. Otherwise as `fit_quantile`.
inline StepFunction fit_mean(Values x, Values y, const Shape& shape = {}, Values weights = {}) {
  return detail::fit_mean_of(detail::Design(x, y, shape, weights), shape.bounds);
}

}  // namespace isobandit
