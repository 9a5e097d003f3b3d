// Rows of every size, under the sanitizers. The Python tests hold such fits to exact arithmetic.

#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;
using Column = std::vector<double>;

/// Over 14 orders of magnitude.
Column sizes(Random& random, std::size_t rows) {
  return column(rows, [&](double) { return std::pow(10, (14 * random.uniform()) - 7); });
}

Column with_outliers(Random& random, Column y) {
  const std::array outliers{0x1p63, 9.97e36, -1e30};
  for (std::size_t left = random.below(4); left > 0; --left) {
    const std::size_t row = random.below(y.size());
    y[row] = outliers.at(random.below(outliers.size()));
  }
  return y;
}

Column negated(Column values) {
  for (double& value : values) value = -value;
  return values;
}

bool agree(double a, double b, double scale) {
  return std::abs(a - b) <= 1e-9 * (std::abs(a) + std::abs(scale));
}

/// A line between two knots is no more precise than they are.
double size_at(const PiecewiseLinear& f, double x) {
  Column values = f.values();
  for (double& value : values) value = std::abs(value);
  return PiecewiseLinear(f.knots(), values)(x);
}

TEST(a_convex_fit_of_any_sizes_is_that_of_the_mirror_image) {
  Random random(6);
  for (int draw = 0; draw < 200; ++draw) {
    const std::size_t rows = draw < 2 ? 20'000 : 3 + random.below(400);
    const Column x = sizes(random, rows);
    Column y = sizes(random, rows);
    for (std::size_t i = 0; draw % 2 == 0 && i < rows; ++i)
      y[i] = x[i] * x[i] * (1 + (random.uniform() / 10));
    y = with_outliers(random, y);
    const Column weights = sizes(random, rows);
    CurvedShape shape{Curvature::convex, std::nullopt};
    if (draw % 3 == 0) shape.bounds = {1e-3, 1e5};
    const PiecewiseLinear median = fit_quantile(x, y, 0.5, shape, weights);
    const PiecewiseLinear mean = fit_mean(x, y, shape, weights);
    const PiecewiseLinear mirrored_median = fit_quantile(negated(x), y, 0.5, shape, weights);
    const PiecewiseLinear mirrored_mean = fit_mean(negated(x), y, shape, weights);
    for (std::size_t i = 0; i < rows; ++i) {
      CHECK(agree(median(x[i]), mirrored_median(-x[i]), std::abs(y[i]) + size_at(median, x[i])));
      CHECK(agree(mean(x[i]), mirrored_mean(-x[i]), std::abs(y[i]) + size_at(mean, x[i])));
    }
    const CurvedBand band = curved_band(x, y, SignBand());
    CHECK(band.lower(x[0]) < infinity && band.upper(x[0]) > -infinity);
  }
}

TEST(a_line_that_is_not_the_best_does_not_pass_for_it) {
  std::vector<detail::Beam::Row> rows{{0, 0, 1, 0}, {1, 1, 1, 0}, {2, 4, 1, 0}, {3, 9, 1, 0}};
  detail::Beam beam(rows, 0.5, true, {{3, 0}});
  detail::Simplex simplex(beam, infinity);
  CHECK(!simplex.optimise(0));
  CHECK(simplex.optimise(100) && beam.last()->at.y == 9 && beam.size() == 4);
}

TEST(a_surface_of_any_sizes_along_a_line_is_the_curve) {
  Random random(7);
  for (std::size_t draw = 0; draw < 120; ++draw) {
    const std::size_t rows = 3 + random.below(200);
    const std::size_t width = 2 + (draw % 2);
    const Column x = sizes(random, rows);
    Column y = with_outliers(random, sizes(random, rows));
    for (double& value : y) value *= std::array{1.0, 1e-290, 1e271}.at(draw % 3);
    Column weights = sizes(random, rows);
    for (double& weight : weights) weight = std::pow(weight, draw % 5 == 0 ? 20 : 1);
    Column values;
    for (const double at : x) values.insert(values.end(), width, at);
    const Surface median = fit_quantile(Covariates{values, width}, y, 0.5, {}, weights);
    const Surface mean = fit_mean(Covariates{values, width}, y, {}, weights);
    const StepFunction median_curve = fit_quantile(x, y, 0.5, {}, weights);
    const StepFunction mean_curve = fit_mean(x, y, {}, weights);
    for (std::size_t i = 0; i < rows; ++i) {
      CHECK(median(Column(width, x[i])) == median_curve(x[i]));
      CHECK(agree(mean(Column(width, x[i])), mean_curve(x[i]), y[i]));
    }
  }
}

TEST(values_keep_a_temporary_and_view_anything_else) {
  const auto counts = [] { return Column(50, 40); };
  const Column x = column(50, [](double i) { return i; });
  BandOptions options;
  options.counts = counts();
  const BandOptions copy = options;
  options.counts = std::array<double, 3>{1, 2, 3};
  CHECK(options.counts[2] == 3 && copy.counts[49] == 40);
  CHECK(confidence_band(x, x, SignBand(), copy).lower(25) == 25);

  const Covariates table{counts(), 2};
  CHECK(table.row(24)[1] == 40);
  std::array<double, 3> named{3, 2, 1};
  const double bare[] = {1, 2};  // NOLINT(*-avoid-c-arrays): users have them
  CHECK(Values(x).begin() == x.data() && Values(named).begin() == named.data());
  CHECK(isotonic_mean(named) == Column(3, 2) && isotonic_mean(bare) == Column{1, 2});
}

}  // namespace
