// The Python tests hold these to linear programs and to their levels. Here they run under the
// sanitizers, and on other platforms.

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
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

TEST(the_highest_bit_survives_rounding) {
  for (std::size_t place = 0; place < 64; ++place) {
    CHECK(detail::highest_bit(std::uint64_t{1} << place) == place);
    CHECK(detail::highest_bit(detail::low_bits(place + 1)) == place);
  }
}

}  // namespace
