#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"

namespace isobandit::detail {

/// The running maximum of lower bounds on an increasing curve, each valid from its x rightwards.
/// Upper bounds are lower bounds on the curve turned half a circle, -f(-x): see `turn`.
class Envelope {
 public:
  [[nodiscard]] double level() const { return values_.back(); }

  /// `x` must not decrease from call to call.
  void raise(double x, double bound) {
    if (bound <= level()) return;
    if (!knots_.empty() && knots_.back() == x) {
      values_.back() = bound;
    } else {
      knots_.push_back(x);
      values_.push_back(bound);
    }
  }

  /// Changes the units of the bounds, by a function that never falls.
  template <class Function>
  void transform(const Function& function) {
    for (double& value : values_) value = function(value);
  }

  [[nodiscard]] StepFunction as_lower(Bounds bounds) && {
    for (double& value : values_) value = bounds.clip(value);
    return {std::move(knots_), std::move(values_)};
  }

  /// The upper bound on f, if this envelope was built for -f(-x).
  [[nodiscard]] StepFunction as_upper(Bounds bounds) && {
    for (double& value : values_) value = bounds.clip(-value);
    return mirrored(StepFunction(std::move(knots_), std::move(values_)));
  }

 private:
  std::vector<double> knots_;
  std::vector<double> values_{-infinity};
};

/// Reverses and negates a column. Done to both x and y, it turns the data half a circle.
inline void turn(std::vector<double>& column) {
  for (std::size_t front = 0, back = column.size(); front < back--; ++front) {
    column[front] = -std::exchange(column[back], -column[front]);
  }
}

inline std::vector<double> reversed(const std::vector<double>& column) {
  return {column.rbegin(), column.rend()};
}

inline std::vector<double> turned(const std::vector<double>& column) {
  std::vector<double> result = reversed(column);
  for (double& value : result) value = -value;
  return result;
}

}  // namespace isobandit::detail
