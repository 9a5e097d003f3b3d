#pragma once

#include <optional>

#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/isotonic_mean.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// The monotone least-squares curve of y given x. Otherwise as `fit_quantile`.
inline StepFunction fit_mean(Values x, Values y, const Shape& shape = {}, Values weights = {}) {
  return detail::curve_of({x, y, shape, weights}, std::nullopt, shape.bounds);
}

}  // namespace isobandit
