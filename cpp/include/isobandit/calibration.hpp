#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/clusters.hpp"
#include "isobandit/cut.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/range.hpp"
#include "isobandit/range_band.hpp"
#include "isobandit/sign_band.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

struct Calibration {
  Band band;             ///< For the true chance or quantile, given the forecast.
  IntervalSet too_high;  ///< Forecasts above the band.
  IntervalSet too_low;   ///< Forecasts below it.
};

/// Checks forecasts of a probability against outcomes, which are 0, 1 or a share between.
///
/// With probability 1 - alpha no forecast is wrongly called too high or too low, if outcomes are
/// independent given the forecasts, and a higher forecast never means a lower chance. `counts` and
/// `clusters` are as in `BandOptions`.
inline Calibration check_calibration(Values forecast, Values outcome, double alpha = 0.05,
                                     Values counts = {}, const Clusters& clusters = {});

/// The same for forecasts of the outcome's `tau`-quantile.
inline Calibration check_quantile_calibration(Values forecast, Values outcome, double tau,
                                              double alpha = 0.05, Values counts = {},
                                              const Clusters& clusters = {});

namespace detail {

inline void require_forecasts(Values forecast, Values outcome) {
  if (forecast.size() != outcome.size() || forecast.empty()) {
    refuse("forecast and outcome must have the same length, and not be empty, got ",
           forecast.size(), " and ", outcome.size());
  }
  require_finite("forecast", forecast);
  require_finite("outcome", outcome);
}

/// Sets the band against the diagonal, among the forecasts that are `possible`.
inline Calibration against_the_diagonal(Band band, const IntervalSet& possible) {
  std::vector<Interval> above;
  std::vector<Interval> below;
  for_each_span(band.lower, band.upper, [&](Cut from, Cut to, double low, double high) {
    const Cut past_upper = (std::max)(from, Cut{high, true});
    const Cut short_of_lower = (std::min)(to, Cut{low, false});
    if (past_upper < to) above.push_back(between(past_upper, to));
    if (from < short_of_lower) below.push_back(between(from, short_of_lower));
  });
  return {std::move(band), IntervalSet(above) & possible, IntervalSet(below) & possible};
}

}  // namespace detail

inline Calibration check_calibration(Values forecast, Values outcome, double alpha, Values counts,
                                     const Clusters& clusters) {
  detail::require_forecasts(forecast, outcome);
  const Range chances(0, 1);
  chances.require_inside("forecast", forecast);
  chances.require_inside("outcome", outcome);
  BandOptions options;
  options.alpha = alpha;
  options.counts = counts;
  options.clusters = clusters;
  return detail::against_the_diagonal(confidence_band(forecast, outcome, RangeBand(), options),
                                      IntervalSet({Interval{chances.low(), chances.high()}}));
}

inline Calibration check_quantile_calibration(Values forecast, Values outcome, double tau,
                                              double alpha, Values counts,
                                              const Clusters& clusters) {
  detail::require_forecasts(forecast, outcome);
  BandOptions options;
  options.tau = tau;
  options.alpha = alpha;
  options.counts = counts;
  options.clusters = clusters;
  return detail::against_the_diagonal(confidence_band(forecast, outcome, SignBand(), options),
                                      IntervalSet::whole_line());
}

}  // namespace isobandit
