#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "isobandit/detail/bands/band_in_range.hpp"
#include "isobandit/detail/overloading.hpp"
#include "isobandit/detail/surfaces/box_bounds.hpp"
#include "isobandit/fit_surface.hpp"
#include "isobandit/range_band.hpp"
#include "isobandit/sign_band.hpp"
#include "isobandit/surface.hpp"

namespace isobandit {

/// A fitted surface between two that bound the true one at every point at once.
struct SurfaceBand {
  Surface fit;
  Surface lower;
  Surface upper;

  /// Whether lower > upper anywhere: evidence against monotonicity.
  [[nodiscard]] bool crosses() const {
    const std::vector<double>& corners = lower.anchors();
    std::vector<double> row(lower.width());
    for (std::size_t first = 0; first < corners.size(); first += row.size() + 1) {
      for (std::size_t a = 0; a < row.size(); ++a) row[a] = lower.signs()[a] * corners[first + a];
      if (corners[first + row.size()] > upper(row)) return true;
    }
    return false;
  }
};

struct SurfaceBandOptions {
  double tau = 0.5;
  double alpha = 0.05;
  SurfaceShape shape = {};
  Values counts = {};  ///< As in `BandOptions`.
};

/// A band that holds the whole monotone quantile surface of 2 or 3 covariates with probability
/// 1 - alpha, if the rows are independent given them. Throws std::invalid_argument.
inline SurfaceBand surface_band(Covariates x, Values y, const SignBand& method,
                                const SurfaceBandOptions& options = {});

/// The same for a mean in a range.
inline SurfaceBand surface_band(Covariates x, Values y, const RangeBand& method,
                                const SurfaceBandOptions& options = {});

/// Both under the name that every shape shares:
/// `confidence_band(Covariates{values, 2}, y, SignBand())`.
template <class Table, class Method, detail::IfSpelt<Table, Covariates> = true>
SurfaceBand confidence_band(Table x, Values y, const Method& method,
                            const SurfaceBandOptions& options = {}) {
  return surface_band(x, y, method, options);
}

namespace detail {

inline SurfaceBand band_of_boxes(Covariates x, Values y, const SurfaceBandOptions& options,
                                 std::optional<Range> range, Heartbeat heartbeat = {}) {
  require_probability("tau", options.tau);
  require_probability("alpha", options.alpha);
  require_counts(options.counts, y);
  if (x.width > 3) {
    refuse("a band takes at most 3 covariates, got ", x.width,
           "; with more it would say next to nothing, so use the fit alone, or a band on one score "
           "that combines them");
  }
  const Cloud cloud(x, y, options.shape, options.counts, heartbeat);
  const Bounds bounds =
      range ? bounds_of_a_mean(*range, options.shape.bounds, options.tau) : options.shape.bounds;
  const auto side = [&](double sign) {
    return side_of_band(cloud, sign, options.tau, range, options.alpha / 2, bounds, heartbeat);
  };
  const std::optional<double> tau = range ? std::nullopt : std::optional(options.tau);
  return {fit_cloud(cloud, tau, bounds, heartbeat), side(1), side(-1)};
}

}  // namespace detail

inline SurfaceBand surface_band(Covariates x, Values y, const SignBand& /*method*/,
                                const SurfaceBandOptions& options) {
  return detail::band_of_boxes(x, y, options, std::nullopt);
}

inline SurfaceBand surface_band(Covariates x, Values y, const RangeBand& method,
                                const SurfaceBandOptions& options) {
  method.check(y);
  return detail::band_of_boxes(x, y, options, method.range());
}

}  // namespace isobandit
