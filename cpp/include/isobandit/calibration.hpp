#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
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

namespace detail {

inline void require_forecasts(Values forecast, Values outcome) {
  if (forecast.size() != outcome.size() || forecast.empty()) {
    refuse("forecast and outcome must have the same length, and not be empty, got ",
           forecast.size(), " and ", outcome.size());
  }
  require_finite("forecast", forecast);
  require_finite("outcome", outcome);
}

/// Sets the band against the diagonal, for the forecasts from `first` to `last`.
inline Calibration against_the_diagonal(Band band, Cut first, Cut last) {
  std::vector<Interval> above;
  std::vector<Interval> below;
  const auto add = [&](std::vector<Interval>& parts, Cut from, Cut to) {
    from = (std::max)(from, first);
    to = (std::min)(to, last);
    if (from < to) parts.push_back({from.value, to.value, !from.after, to.after});
  };
  for_each_span(band.lower, band.upper, [&](Cut from, Cut to, double low, double high) {
    add(above, (std::max)(from, Cut{high, true}), to);
    add(below, from, (std::min)(to, Cut{low, false}));
  });
  return {std::move(band), IntervalSet(above), IntervalSet(below)};
}

}  // namespace detail

/// Checks forecasts of a probability against outcomes, which are 0, 1 or a share between.
///
/// With probability 1 - alpha no forecast is wrongly called too high or too low, if outcomes are
/// independent given the forecasts, and a higher forecast never means a lower chance.
inline Calibration check_calibration(Values forecast, Values outcome, double alpha = 0.05,
                                     Values counts = {}) {
  detail::require_forecasts(forecast, outcome);
  Range().require_inside("forecast", forecast);
  Range().require_inside("outcome", outcome);
  Band band = confidence_band(forecast, outcome, RangeBand(), {0.5, alpha, {}, {}, counts});
  return detail::against_the_diagonal(std::move(band), {0, false}, {1, true});
}

/// The same for forecasts of the outcome's `tau`-quantile.
inline Calibration check_quantile_calibration(Values forecast, Values outcome, double tau,
                                              double alpha = 0.05, Values counts = {}) {
  detail::require_forecasts(forecast, outcome);
  Band band = confidence_band(forecast, outcome, SignBand(), {tau, alpha, {}, {}, counts});
  return detail::against_the_diagonal(std::move(band), {-infinity, true}, {infinity, false});
}

}  // namespace isobandit
