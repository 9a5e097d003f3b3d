#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit {
namespace detail {

inline void require_stretch(double from, double to) {
  if (!(from < to && std::isfinite(to - from))) {
    refuse("mean_width needs finite lo < hi, got (", from, ", ", to, ')');
  }
}

inline IntervalSet where_greater(const StepFunction& f, const StepFunction& g) {
  std::vector<Interval> parts;
  for_each_span(f, g, [&](Cut left, Cut right, double of_f, double of_g) {
    if (of_f > of_g) parts.push_back({left.value, right.value, !left.after, right.after});
  });
  return IntervalSet(parts);
}

}  // namespace detail

/// A fitted curve between two step functions that bound the true one at every x at once.
struct Band {
  StepFunction fit;
  StepFunction lower;
  StepFunction upper;
  bool guaranteed = false;  ///< Whether the level is proved, given the assumptions of the method.

  /// The average of upper - lower over [from, to]. Where the band crosses, its width counts as 0.
  [[nodiscard]] double mean_width(double from, double to) const {
    detail::require_stretch(from, to);
    double mean = 0;
    detail::for_each_span(lower, upper, [&](Cut left, Cut right, double low, double high) {
      const double overlap = (std::min)(right.value, to) - (std::max)(left.value, from);
      if (overlap > 0 && high > low) mean += (high - low) * (overlap / (to - from));
    });
    return mean;
  }

  /// Where lower > upper. No monotone curve fits in such a band: evidence against monotonicity.
  [[nodiscard]] IntervalSet crossing() const { return detail::where_greater(lower, upper); }

  /// Where the curve is proved to be over `level`, and under it.
  [[nodiscard]] IntervalSet above(double level) const {
    return detail::where_greater(lower, StepFunction({}, {level}));
  }
  [[nodiscard]] IntervalSet below(double level) const {
    return detail::where_greater(StepFunction({}, {level}), upper);
  }
};

struct BandOptions {
  double tau = 0.5;
  double alpha = 0.05;  ///< The chance that the curve leaves the band anywhere.
  Shape shape = {};
  Threads threads = {};
  Values counts = {};  ///< Whole numbers, if given: a row stands for that many independent ones.
};

namespace detail {

/// Builds a band's three curves at once. `side(turned)` is the upper one if `turned`. On one thread
/// it comes last, and on several first, as it takes the longest.
template <class Side, class Fit>
Band guaranteed_band(const Threads& threads, const Side& side, const Fit& fit) {
  const StepFunction blank({}, {0});
  Band band{blank, blank, blank, true};
  const std::array<StepFunction*, 3> curves{&band.lower, &band.fit, &band.upper};
  threads.for_each(3, [&](std::size_t task) {
    const std::size_t i = threads.count() > 1 ? (task + 2) % 3 : task;
    *curves[i] = i == 1 ? fit() : side(i == 2);
  });
  return band;
}

/// A method may have `check(y)`, which sees the rows in the caller's order, as errors should.
template <class Method>
auto check_rows(const Method& method, Values y, int /*preferred*/) -> decltype(method.check(y)) {
  method.check(y);
}
template <class Method>
void check_rows(const Method& /*method*/, Values /*y*/, long /*otherwise*/) {}

}  // namespace detail

/// The band of `method` for rows in any order and with ties. Throws std::invalid_argument.
template <class Method>
Band confidence_band(Values x, Values y, const Method& method, const BandOptions& options = {}) {
  detail::require_probability("tau", options.tau);
  detail::require_probability("alpha", options.alpha);
  detail::check_rows(method, y, 0);
  detail::require_counts(options.counts, y);
  return method.build(detail::Design(x, y, options.shape, options.counts, options.threads),
                      options);
}

}  // namespace isobandit
