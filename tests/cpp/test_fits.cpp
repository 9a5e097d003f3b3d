#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;
using Column = std::vector<double>;

/// The max-min formula over all runs of rows, where `centre` summarises one run.
template <class Centre>
Column max_min(const Column& y, Centre centre) {
  Column fit(y.size(), -infinity);
  for (auto first = y.begin(); first != y.end(); ++first) {
    double least = infinity;
    for (auto last = y.end(); last != first; --last) {
      least = std::min(least, centre(Column(first, last)));
      double& value = fit[static_cast<std::size_t>(last - y.begin()) - 1];
      value = std::max(value, least);
    }
  }
  return fit;
}

Column awkward_column(std::size_t size, Random& random) {
  const std::size_t kind = random.below(7);
  return column(size, [&](double i) {
    switch (kind) {
      case 0:
        return i + (100 * random.cauchy());
      case 1:
        return i + (4 * random.uniform());
      case 2:
        return random.whole(3) * (random.whole(2) - 0.5);  // With zeros of both signs.
      case 3:
        return std::ldexp(random.uniform() - 0.5, static_cast<int>(random.below(2090)) - 1070);
      case 4:
        return std::fmod(i, 2) == 0 ? i : -i;
      case 5:
        return i;
      default:
        return std::fmod(i, 100);
    }
  });
}

TEST(the_quantile_fit_is_the_max_min_of_lower_quantiles) {
  Random random(1);
  for (int round = 0; round < 200; ++round) {
    const std::size_t tenths = 1 + random.below(9);
    const Column y = awkward_column(1 + random.below(40), random);
    const Column expected = max_min(y, [&](Column run) {
      std::sort(run.begin(), run.end());
      return run[(((run.size() * tenths) + 9) / 10) - 1];
    });
    CHECK(isotonic_quantile(y, static_cast<double>(tenths) / 10) == expected);
  }
}

TEST(the_mean_fit_is_the_max_min_of_means) {
  Random random(2);
  const Column y = column(60, [&](double i) { return i + (30 * random.uniform()); });
  const Column expected = max_min(y, [](const Column& run) {
    double mean = 0;
    for (const double value : run) mean += value / static_cast<double>(run.size());
    return mean;
  });
  const Column fit = isotonic_mean(y);
  for (std::size_t i = 0; i < y.size(); ++i) CHECK(std::abs(fit[i] - expected[i]) < 1e-10);
}

TEST(every_instruction_set_gives_the_bits_of_the_dynamic_program) {
  Random random(3);
  const Column taus{0.5, 0.1, 0.9, 1.0 / 3, 0.123456789123, 1e-12, 1 - 1e-12};
  for (int round = 0; round < 400; ++round) {
    const Column y = awkward_column(1 + random.below(round % 10 == 0 ? 9000 : 400), random);
    Column weights = column(y.size(), [&](double) { return random.whole(4) * random.uniform(); });
    weights.back() = 1;
    if (random.below(2) == 0) weights.clear();
    const Shape shape{random.below(2) == 0, random.below(3) == 0 ? Bounds{0, 50} : Bounds{}};
    const double tau = taus[random.below(taus.size())];
    Column expected(y.size());
    detail::quantile_fit(y, tau, shape, weights, expected.data(), nullptr);
    for (const detail::Kernels& kernels : detail::available_kernels()) {
      Column fit(y.size());
      detail::quantile_fit(y, tau, shape, weights, fit.data(), &kernels);
      CHECK(std::memcmp(fit.data(), expected.data(), y.size() * sizeof(double)) == 0);
    }
  }
}

TEST(extreme_values_and_weights_do_not_overflow) {
  const double huge = std::numeric_limits<double>::max();
  const double tiny = std::numeric_limits<double>::denorm_min();
  CHECK(isotonic_mean(Column{huge, huge, huge}) == Column(3, huge));
  CHECK(isotonic_mean(Column{huge, -huge}) == Column(2, 0));
  CHECK(isotonic_quantile(Column{2, 1}, 0.5, {}, Column{huge, tiny}) == Column(2, 2));
  CHECK(isotonic_quantile(Column{2, 1}, 0.5, {}, Column{2 * tiny, tiny}) == Column(2, 2));
}

TEST(a_curve_holds_the_value_to_its_left_in_either_direction) {
  const Column x{3, 1, 2, 2, 2};
  const StepFunction rising = fit_quantile(x, Column{9, 1, 4, 5, -70});
  CHECK(rising.knots() == Column{2, 3} && rising.values() == Column{1, 4, 9} && rising(2) == 4);
  const StepFunction falling = fit_quantile(x, Column{1, 9, 4, 5, -70}, 0.5, {false});
  CHECK(falling(1.9) == 9 && falling(2) == 4 && falling(2.9) == 4 && falling(3) == 1);
}

TEST(fits_refuse_bad_input) {
  const Column y{1, 2};
  CHECK_REFUSES("y[1] is nan", isotonic_quantile(Column{1, std::nan("")}));
  CHECK_REFUSES("y[0] is -inf", isotonic_mean(Column{-infinity}));
  CHECK_REFUSES("x[1] is inf", fit_quantile(Column{0, infinity}, y));
  CHECK_REFUSES("tau", isotonic_quantile(y, std::nan("")));
  CHECK_REFUSES("bounds", isotonic_quantile(y, 0.5, {true, {1, 0}}));
  CHECK_REFUSES("weights[1] is -1", isotonic_quantile(y, 0.5, {}, Column{1, -1}));
  CHECK_REFUSES("all be zero", isotonic_quantile(y, 0.5, {}, Column{0, 0}));
  CHECK_REFUSES("same length", fit_quantile(Column{1}, y));
  CHECK_REFUSES("empty", fit_quantile(Column{}, Column{}));
}

}  // namespace
