#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "isobandit/detail/checks.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// A power of two that brings a positive size near 1, so that no sum overflows.
inline double normaliser(double size) {
  return std::ldexp(1.0, std::clamp(-std::ilogb(size) - 1, -1022, 1022));
}

struct WeightRange {
  double lightest = 1;
  double heaviest = 1;

  [[nodiscard]] double normaliser() const { return detail::normaliser(heaviest); }
};

/// Refuses weights that are not one finite, non-negative number for each y, or that are all zero.
/// No weights at all stand for unit weights.
inline WeightRange checked_range(Values weights, Values y) {
  if (weights.empty()) return {};
  require_same_length("weights", weights, y);

  // Independent lanes hide the latency of min and max. A NaN or an infinity spoils its `probe`.
  constexpr std::size_t lanes = 8;
  std::array<double, lanes> low{};
  std::array<double, lanes> high{};
  std::array<double, lanes> probe{};
  low.fill(infinity);
  const auto take = [&](std::size_t lane, double weight) {
    low[lane] = weight < low[lane] ? weight : low[lane];
    high[lane] = weight > high[lane] ? weight : high[lane];
    probe[lane] += weight * 0.0;
  };
  std::size_t i = 0;
  for (; i + lanes <= weights.size(); i += lanes) {
    for (std::size_t lane = 0; lane < lanes; ++lane) take(lane, weights[i + lane]);
  }
  for (; i < weights.size(); ++i) take(0, weights[i]);
  if (std::any_of(probe.begin(), probe.end(), [](double sum) { return std::isnan(sum); })) {
    require_finite("weights", weights);
  }

  const WeightRange range{*std::min_element(low.begin(), low.end()),
                          *std::max_element(high.begin(), high.end())};
  if (range.lightest < 0) {
    const double* bad =
        std::find_if(weights.begin(), weights.end(), [](double w) { return w < 0; });
    refuse("weights must not be negative, but weights[", bad - weights.begin(), "] is ", *bad);
  }
  if (range.heaviest == 0) refuse("weights must not all be zero");
  return range;
}

}  // namespace isobandit::detail
