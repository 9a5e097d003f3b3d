#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/band.hpp"
#include "isobandit/detail/bands/band_in_range.hpp"
#include "isobandit/detail/convex/ceiling.hpp"
#include "isobandit/detail/convex/convex_fit.hpp"
#include "isobandit/detail/convex/floor.hpp"
#include "isobandit/detail/convex/mean_windows.hpp"
#include "isobandit/detail/overloading.hpp"
#include "isobandit/piecewise_linear.hpp"
#include "isobandit/range_band.hpp"
#include "isobandit/sign_band.hpp"

namespace isobandit {

/// `Band` for a convex or concave curve.
struct CurvedBand {
  PiecewiseLinear fit;
  PiecewiseLinear lower;
  PiecewiseLinear upper;

  /// The average of upper - lower over [from, to]. Where the band crosses, its width counts as 0.
  [[nodiscard]] double mean_width(double from, double to) const {
    detail::require_stretch(from, to);
    std::vector<double> ends = detail::knots_of_both(lower, upper);
    ends.push_back(infinity);
    double mean = 0;
    double start = from;
    for (const double knot : ends) {
      const double end = (std::min)(knot, to);
      if (end <= start) continue;
      const double first = upper(start) - lower(start);
      const double last = upper(end) - lower(end);
      const double high = (std::max)(first, last);
      const double low = (std::min)(first, last);
      if (high == infinity) return high;
      const double open = low >= 0 ? high + low : high * (high / (high - low));
      if (high > 0) mean += open / 2 * ((end - start) / (to - from));
      start = end;
    }
    return mean;
  }

  /// Where lower > upper: evidence against the shape.
  [[nodiscard]] IntervalSet crossing() const { return detail::where_greater(lower, upper); }
  [[nodiscard]] bool crosses() const { return !crossing().empty(); }

  /// Where the curve is proved to be over `level`, and under it.
  [[nodiscard]] IntervalSet above(double level) const {
    return detail::where_greater(lower, PiecewiseLinear({0}, {level}));
  }
  [[nodiscard]] IntervalSet below(double level) const {
    return detail::where_greater(PiecewiseLinear({0}, {level}), upper);
  }
};

struct CurvedBandOptions {
  double tau = 0.5;
  double alpha = 0.05;
  CurvedShape shape = {};
  Values counts = {};  ///< As in `BandOptions`.
};

/// A band that holds the whole convex or concave quantile curve with probability 1 - alpha, if the
/// rows are independent given x. The shape and the bounds must hold over the span of x, and out to
/// wherever the band is read. Throws as `fit_curved_quantile` does.
inline CurvedBand curved_band(Values x, Values y, const SignBand& method,
                              const CurvedBandOptions& options = {});

/// The same for a mean in a range.
inline CurvedBand curved_band(Values x, Values y, const RangeBand& method,
                              CurvedBandOptions options = {});

/// Both under the name that every shape shares:
/// `confidence_band(x, y, SignBand(), CurvedBandOptions{})`.
template <class Method, class Options, detail::IfSpelt<Options, CurvedBandOptions> = true>
CurvedBand confidence_band(Values x, Values y, const Method& method, const Options& options) {
  return curved_band(x, y, method, options);
}

namespace detail {

inline ConvexRows rows_for_a_band(Values x, Values y, const CurvedBandOptions& options) {
  require_probability("tau", options.tau);
  require_probability("alpha", options.alpha);
  require_counts(options.counts, y);
  return {x, y, options.shape, options.counts};
}

inline CurvedBand assemble(const ConvexRows& rows, std::optional<double> tau,
                           const PiecewiseLinear& floor, Hull ceiling) {
  const auto open_beyond = [&](std::size_t place, double end, double side) {
    ceiling.x.insert(ceiling.x.begin() + static_cast<std::ptrdiff_t>(place),
                     std::nextafter(end, side));
    ceiling.y.insert(ceiling.y.begin() + static_cast<std::ptrdiff_t>(place), infinity);
  };
  if (ceiling.x.empty()) {
    ceiling = {{rows.x[0]}, {infinity}};
  } else {
    open_beyond(ceiling.x.size(), ceiling.x.back(), infinity);
    if (!rows.increasing) open_beyond(0, ceiling.x.front(), -infinity);
  }
  CurvedBand band{rows.restore(convex_fit(rows, tau)), rows.restore(clipped(floor, rows.bounds)),
                  rows.restore(clipped({ceiling.x, ceiling.y}, rows.bounds))};
  if (rows.is_negated()) std::swap(band.lower, band.upper);
  return band;
}

}  // namespace detail

inline CurvedBand curved_band(Values x, Values y, const SignBand& method,
                              const CurvedBandOptions& options) {
  const detail::ConvexRows rows = detail::rows_for_a_band(x, y, options);
  const double tau = rows.level(options.tau);
  const double alpha = options.alpha / 2;
  const detail::Hull ceiling = detail::Ceiling(rows, tau, alpha, method.favoured()).build();
  const PiecewiseLinear floor =
      detail::quantile_floor(rows, ceiling, tau, alpha, method.favoured());
  return detail::assemble(rows, tau, floor, ceiling);
}

inline CurvedBand curved_band(Values x, Values y, const RangeBand& method,
                              CurvedBandOptions options) {
  method.check(y);
  const Range range = method.range();
  options.shape.bounds = detail::bounds_of_a_mean(range, options.shape.bounds, options.tau);
  const detail::ConvexRows rows = detail::rows_for_a_band(x, y, options);
  const detail::MeanWindows windows(
      rows, rows.is_negated() ? Range(-range.high(), -range.low()) : range, options.alpha);
  const detail::Hull ceiling = windows.ceiling();
  return detail::assemble(rows, std::nullopt, windows.floor(ceiling), ceiling);
}

}  // namespace isobandit
