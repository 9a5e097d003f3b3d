// The Python tests hold these to linear programs and to their levels. Here they run under the
// sanitizers, and on other platforms.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;
using Column = std::vector<double>;

TEST(a_convex_band_holds_a_valley_and_its_fit_is_close) {
  Random random(3);
  const auto valley = [](double at) { return 0.2 + (2 * (at - 0.5) * (at - 0.5)); };
  const Column x = column(1500, [&](double) { return random.whole(400) / 400; });
  Column y = x;
  for (double& value : y) value = valley(value) + ((random.uniform() - 0.5) / 5);
  CurvedBandOptions options;
  options.shape = {Curvature::convex, std::nullopt, {0.21, 1}};
  CHECK(std::abs(fit_curved_mean(x, y, options.shape)(0.5) - 0.21) < 1e-6);
  options.shape.bounds = {};
  for (const CurvedBand& band :
       {curved_band(x, y, SignBand(), options), curved_band(x, y, RangeBand(), options)}) {
    for (const double at : x) {
      CHECK(band.lower(at) <= valley(at) && valley(at) <= band.upper(at));
      CHECK(std::abs(band.fit(at) - valley(at)) < 0.1);
    }
    CHECK(band.crossing().empty() && band.below(0.4).contains(0.5));
  }
  CHECK(fit_smooth_mean(Column{0, 2}, Column{0, 1})(1) == 0.5);
}

TEST(a_surface_band_holds_a_plane) {
  Random random(4);
  for (const std::size_t width : {2U, 3U}) {
    const Column x = column(800 * width, [&](double) { return random.whole(30); });
    const Covariates rows{x, width};
    Column y;
    for (std::size_t i = 0; i < 800; ++i)
      y.push_back(rows.row(i)[0] - rows.row(i)[1] + random.cauchy());
    SurfaceBandOptions options;
    options.shape.increasing.assign(width, true);
    options.shape.increasing[1] = false;
    const SurfaceBand band = surface_band(rows, y, SignBand(), options);
    const Column centre(width, 15);
    CHECK(-30 < band.lower(centre) && band.lower(centre) < 0 && 0 < band.upper(centre));
    CHECK(std::abs(band.fit(centre)) < 5 && !band.crosses());
    CHECK_REFUSES("covariates", band.fit(Column{1}));
  }
}

TEST(the_fits_and_the_band_are_overloaded_on_the_shape) {
  Random random(5);
  const Column x = column(300, [&](double) { return random.uniform(); });
  const Column y = column(300, [&](double) { return random.uniform(); });
  const auto same = [](const PiecewiseLinear& f, const PiecewiseLinear& g) {
    return f.knots() == g.knots() && f.values() == g.values();
  };
  CurvedBandOptions curved;
  curved.tau = 0.3;
  curved.shape.curvature = Curvature::concave;
  CHECK(same(fit_quantile(x, y, 0.3, curved.shape, x),
             fit_curved_quantile(x, y, 0.3, curved.shape, x)));
  CHECK(same(fit_mean(x, y, curved.shape, x), fit_curved_mean(x, y, curved.shape, x)));
  const CurvedBand band = confidence_band(x, y, SignBand(), curved);
  CHECK(same(band.lower, curved_band(x, y, SignBand(), curved).lower) && !band.crosses());

  const Column values = column(600, [&](double) { return random.uniform(); });
  const Covariates table{values, 2};
  SurfaceBandOptions surface;
  surface.shape.increasing = {true, false};
  CHECK(fit_quantile(table, y, 0.3, surface.shape, x).anchors() ==
        fit_quantile_surface(table, y, 0.3, surface.shape, x).anchors());
  CHECK(fit_mean(table, y, surface.shape, x).anchors() ==
        fit_mean_surface(table, y, surface.shape, x).anchors());
  CHECK(confidence_band(table, y, RangeBand(), surface).upper.anchors() ==
        surface_band(table, y, RangeBand(), surface).upper.anchors());
}

TEST(bare_braces_mean_the_monotone_curve) {
  const Column x = column(400, [](double i) { return i; });
  static_assert(std::is_same_v<decltype(fit_quantile(x, x, 0.5, {})), StepFunction>);
  static_assert(std::is_same_v<decltype(fit_quantile({x}, x)), StepFunction>);
  static_assert(std::is_same_v<decltype(fit_mean({}, {}, {})), StepFunction>);
  static_assert(std::is_same_v<decltype(confidence_band(x, x, SignBand(), {})), Band>);
  CHECK(!confidence_band(x, x, SignBand(), {0.5, 0.05}).crosses());
  CHECK(confidence_band(x, x, SignBand(), {0.5, 0.05, {false}}).crosses());
}

TEST(the_highest_bit_survives_rounding) {
  for (std::size_t place = 0; place < 64; ++place) {
    CHECK(detail::highest_bit(std::uint64_t{1} << place) == place);
    CHECK(detail::highest_bit(detail::low_bits(place + 1)) == place);
  }
}

}  // namespace
