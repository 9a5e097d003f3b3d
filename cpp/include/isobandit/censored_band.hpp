#pragma once

#include <cstddef>
#include <limits>
#include <type_traits>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/range_band.hpp"
#include "isobandit/sign_band.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// `confidence_band` where a y whose `censored` is not 0 is only known to be at least its value.
///
/// The fit and the lower curve take such a y as it stands, and the upper curve takes the most that
/// it could be. Each can only widen its side, so the level holds under any rule of censoring. The
/// fit may be too low wherever it reaches a censored value.
template <class Method>
Band censored_band(Values x, Values y, Values censored, const Method& method,
                   const BandOptions& options = {}) {
  static_assert(std::is_same_v<Method, SignBand> || std::is_same_v<Method, RangeBand>,
                "only these bands never fall when a y rises");
  detail::require_same_length("censored", censored, y);
  Method used = method;
  double most = (std::numeric_limits<double>::max)();  // It stands for infinity, which no y may be.
  if constexpr (std::is_same_v<Method, RangeBand>) {
    most = method.range().high();
    // A censored value may lie anywhere above, so the true ones need not be at the range's ends.
    for (std::size_t i = 0; i < y.size(); ++i) {
      if (censored[i] != 0 && y[i] < most) used = method.always_betting();
    }
  }
  Band band = confidence_band(x, y, used, options);

  std::vector<double> highest(y.size());
  for (std::size_t i = 0; i < y.size(); ++i) highest[i] = censored[i] != 0 ? most : y[i];
  const StepFunction upper = confidence_band(x, highest, used, options).upper;
  std::vector<double> values = upper.values();
  for (double& value : values) {
    if (value == (std::numeric_limits<double>::max)()) value = options.shape.bounds.upper;
  }
  band.upper = {upper.knots(), std::move(values), upper.right_continuous()};
  return band;
}

}  // namespace isobandit
