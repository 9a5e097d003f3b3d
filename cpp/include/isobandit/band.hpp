#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/design.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// A fitted curve between two step functions that bound the true one at every x at once.
struct Band {
  StepFunction fit;
  StepFunction lower;
  StepFunction upper;
  bool guaranteed = false;  ///< Whether the level is proved, given the assumptions of the method.

  /// The average of upper - lower over [from, to]. Where the band crosses, its width counts as 0.
  [[nodiscard]] double mean_width(double from, double to) const {
    if (!(from < to && std::isfinite(to - from))) {
      detail::refuse("mean_width needs finite lo < hi, got (", from, ", ", to, ')');
    }
    double mean = 0;
    detail::for_each_span(lower, upper, [&](Cut left, Cut right, double low, double high) {
      const double overlap = std::min(right.value, to) - std::max(left.value, from);
      if (overlap > 0 && high > low) mean += (high - low) * (overlap / (to - from));
    });
    return mean;
  }

  /// Where lower > upper. No monotone curve fits in such a band: evidence against monotonicity.
  [[nodiscard]] IntervalSet crossing() const {
    std::vector<Interval> parts;
    detail::for_each_span(lower, upper, [&](Cut left, Cut right, double low, double high) {
      if (low > high) parts.push_back({left.value, right.value, !left.after, right.after});
    });
    return IntervalSet(parts);
  }
};

struct BandOptions {
  double tau = 0.5;
  double alpha = 0.05;  ///< The chance that the curve leaves the band anywhere.
  Shape shape = {};
};

/// The band of `method` for rows in any order and with ties. Throws std::invalid_argument.
template <class Method>
Band confidence_band(Values x, Values y, const Method& method, const BandOptions& options = {}) {
  detail::require_probability("tau", options.tau);
  detail::require_probability("alpha", options.alpha);
  return method.build(detail::Design(x, y, options.shape), options);
}

}  // namespace isobandit
