#pragma once

#include <algorithm>
#include <utility>

#include "isobandit/clusters.hpp"
#include "isobandit/cut.hpp"
#include "isobandit/detail/bands/curves.hpp"
#include "isobandit/detail/bands/method.hpp"
#include "isobandit/detail/bands/spans.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// A fitted curve between two step functions that bound the true one at every x at once.
struct Band {
  StepFunction fit;
  StepFunction lower;       ///< The paper's L (section 3.3),
  StepFunction upper;       ///< and its U.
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
  [[nodiscard]] bool crosses() const { return !crossing().empty(); }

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

  /// If given, only these need be independent. The curve is then that of a random row of a random
  /// cluster, so each cluster weighs the same. How a cluster fares at one x must have nothing to do
  /// with the other x at which it has rows. It needs `SignBand` or `RangeBand`, and no `counts`.
  Clusters clusters = {};
};

/// The band of `method` for rows in any order and with ties. Throws std::invalid_argument.
///
/// `BlockBand` is the paper's method, and `SignBand` needs no constants. curved_band.hpp and
/// surface_band.hpp overload this function for their shapes.
template <class Method>
Band confidence_band(Values x, Values y, const Method& method, const BandOptions& options = {}) {
  detail::require_probability("tau", options.tau);
  detail::require_probability("alpha", options.alpha);
  if constexpr (detail::checks_rows<Method>) method.check(y);
  detail::require_counts(options.counts, y);
  const Clusters& clusters = options.clusters;
  if (clusters.empty()) {
    detail::Design design(x, y, options.shape, options.counts, options.threads);
    return method.build(std::move(design), options);
  }
  if constexpr (detail::takes_clusters<Method>) {
    if (!options.counts.empty()) detail::refuse("give counts or clusters, not both");
    const detail::ClusteredDesign rows = detail::clustered_design(
        x, y, clusters.numbers(), clusters.count(), options.shape, options.threads);
    return method.build_clustered(rows, options);
  } else {
    detail::refuse("clusters need SignBand or RangeBand; this method has no level with them");
  }
}

namespace detail {

inline Band guaranteed_band(Curves curves) {
  Band band{std::move(curves.fit), std::move(curves.lower), std::move(curves.upper)};
  band.guaranteed = true;
  return band;
}

}  // namespace detail
}  // namespace isobandit
