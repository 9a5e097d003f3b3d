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
#include "isobandit/values.hpp"

namespace isobandit {

struct Calibration {
  Band band;             ///< For the chance of the event, given the forecast.
  IntervalSet too_high;  ///< Forecasts above the band.
  IntervalSet too_low;   ///< Forecasts below it.
};

/// Checks forecasts of a probability against outcomes, which are 0, 1 or a share between.
///
/// With probability 1 - alpha no forecast is wrongly called too high or too low, if outcomes are
/// independent given the forecasts, and a higher forecast never means a lower chance.
inline Calibration check_calibration(Values forecast, Values outcome, double alpha = 0.05) {
  if (forecast.size() != outcome.size() || forecast.empty()) {
    detail::refuse("forecast and outcome must have the same length, and not be empty, got ",
                   forecast.size(), " and ", outcome.size());
  }
  for (const auto& [name, values] : {std::pair("forecast", forecast), {"outcome", outcome}}) {
    detail::require_finite(name, values);
    Range().require_inside(name, values);
  }
  Band band = confidence_band(forecast, outcome, RangeBand(), {0.5, alpha});
  std::vector<Interval> above;
  std::vector<Interval> below;
  const auto add = [](std::vector<Interval>& parts, Cut from, Cut to) {
    from = (std::max)(from, Cut{0, false});
    to = (std::min)(to, Cut{1, true});
    if (from < to) parts.push_back({from.value, to.value, !from.after, to.after});
  };
  detail::for_each_span(band.lower, band.upper, [&](Cut from, Cut to, double low, double high) {
    add(above, (std::max)(from, Cut{high, true}), to);
    add(below, from, (std::min)(to, Cut{low, false}));
  });
  return {std::move(band), IntervalSet(above), IntervalSet(below)};
}

}  // namespace isobandit
