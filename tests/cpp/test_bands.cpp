#include <algorithm>
#include <cmath>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;
using Column = std::vector<double>;

TEST(the_sign_band_is_the_running_maximum_of_its_order_statistics) {
  Random random(1);
  for (int round = 0; round < 24; ++round) {
    const std::size_t size = 1 + random.below(2500);
    const std::size_t distinct = round % 2 == 0 ? 1 + random.below(60) : 1'000'000;
    const Column x = column(size, [&](double) { return random.whole(distinct); });
    Column y = x;
    for (double& value : y) {
      value = (5 * value / static_cast<double>(distinct)) + random.cauchy();
      if (round % 3 == 0) value = std::round(value);
    }
    const detail::Design design(x, y, {});
    Column expected(size, -infinity);
    detail::SignTests(design.x, {0.25, 0.75}, 0.05).for_each([&](auto window, std::size_t rank) {
      if (rank == 0) return;
      Column values(design.y.data() + window.begin, design.y.data() + window.end);
      std::sort(values.begin(), values.end());
      expected[window.end - 1] = std::max(expected[window.end - 1], values[rank - 1]);
    });
    const Band band = confidence_band(x, y, SignBand(), {0.25, 0.1});
    double highest = -infinity;
    for (std::size_t i = 0; i < size; ++i) {
      highest = std::max(highest, expected[i]);
      if (i + 1 == size || design.x[i] < design.x[i + 1]) CHECK(band.lower(design.x[i]) == highest);
    }
  }
}

template <class Method>
void check_covers_and_mirrors(const Method& rising, const Method& falling) {
  Random random(2);
  const Column x = column(4000, [](double i) { return i / 4000; });
  const Column mirror = column(4000, [](double i) { return -i / 4000; });
  const Column y =
      column(4000, [&](double i) { return (i / 4000) + ((random.uniform() - 0.5) / 5); });
  const Band band = confidence_band(x, y, rising, {0.5, 0.05, {true, {0, 1}}});
  const Band other = confidence_band(mirror, y, falling, {0.5, 0.05, {false, {0, 1}}});
  for (const double at : x) {
    CHECK(band.lower(at) <= at && at <= band.upper(at));
    CHECK(band.lower(at) == other.lower(-at) && band.upper(at) == other.upper(-at));
  }
  CHECK(band.mean_width(0, 1) < 0.7 && band.crossing().empty());
  CHECK(band.lower(-1) == 0 && band.upper(2) == 1);
}

TEST(every_band_covers_a_line_and_mirrors_with_it) {
  check_covers_and_mirrors(SignBand(), SignBand());
  check_covers_and_mirrors(BlockBand(0.2, 0.5), BlockBand(0.2, 0.5));
  check_covers_and_mirrors(RangeBand(-0.1, 1.1), RangeBand(-0.1, 1.1));
  check_covers_and_mirrors(MeanBand(0.1), MeanBand(0.1));
  check_covers_and_mirrors(AnytimeBand(column(200, [](double i) { return i / 200; }), 4000),
                           AnytimeBand(column(200, [](double i) { return -i / 200; }), 4000));
}

TEST(one_row_gives_a_band_that_says_nothing) {
  const Column one{1};
  for (const Band& band : {confidence_band(one, one, SignBand()),
                           confidence_band(one, one, BlockBand::from_growth(1, 0.1)),
                           confidence_band(one, one, AnytimeBand(Column{5}, 1))}) {
    CHECK(band.fit(0) == 1 && band.lower(1) == -infinity && band.upper(1) == infinity);
  }
}

TEST(forecasts_that_overstate_a_chance_are_too_high_and_never_too_low) {
  Random random(3);
  const Column forecast = column(3000, [](double i) { return i / 3000; });
  const Column outcome =
      column(3000, [&](double i) { return random.uniform() < i / 6000 ? 1 : 0; });
  const Calibration result = check_calibration(forecast, outcome);
  CHECK(result.too_high.contains(0.8) && !result.too_high.contains(0) && result.too_low.empty());
}

TEST(timeouts_leave_the_upper_curve_unknown_where_they_are_common) {
  Random random(4);
  const Column x = column(2000, [](double i) { return i / 2000; });
  Column y = column(2000, [&](double i) { return (i / 2000) + (random.uniform() / 10); });
  Column censored;
  for (double& value : y) {
    censored.push_back(value > 0.7 ? 1 : 0);
    if (value > 0.7) value = 0.7;
  }
  const Band band = censored_band(x, y, censored, SignBand());
  CHECK(band.upper(0.3) < 0.5 && band.lower(0.9) == 0.7 && band.upper(0.9) == infinity);
}

TEST(bands_refuse_bad_input) {
  const Column x{1, 2};
  CHECK_REFUSES("alpha", confidence_band(x, x, SignBand(), {0.5, 1}));
  CHECK_REFUSES("tau", confidence_band(x, x, MeanBand(1), {0.9}));
  CHECK_REFUSES("gamma1", BlockBand(0, 1));
  CHECK_REFUSES("gamma2", BlockBand(1, std::nan("")));
  CHECK_REFUSES("radius", BlockBand::from_growth(1, -1));
  CHECK_REFUSES("sigma", MeanBand(infinity));
  CHECK_REFUSES("y[1]", confidence_band(x, x, RangeBand()));
  CHECK_REFUSES("anchors", AnytimeBand(Column{}, 1));
  CHECK_REFUSES("lo < hi", confidence_band(x, x, SignBand()).mean_width(1, 1));
}

}  // namespace
