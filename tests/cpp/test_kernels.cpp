#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;

TEST(kernels_match_a_plain_loop_at_every_length) {
  Random random(1);
  for (std::size_t count = 1; count <= 64; ++count) {
    const std::vector<double> values = column(count, [&](double) { return random.whole(20); });
    const double threshold = random.whole(22) - 1;
    detail::Comparison comparison;
    detail::Weighing weighing;
    for (std::size_t i = 0; i < count; ++i) {
      const auto units = static_cast<std::int64_t>(values[i] * 8);
      weighing.total += units;
      if (values[i] > threshold) {
        comparison.above |= std::uint64_t{1} << i;
        comparison.lowest_above = std::min(comparison.lowest_above, values[i]);
        weighing.above += units;
      } else {
        comparison.highest_below = std::max(comparison.highest_below, values[i]);
      }
    }
    auto every = detail::available_kernels();  // On x86-64, the first of them is SSE2.
    every.push_back({"scalar", detail::portable::compare, detail::portable::weigh});
    for (const detail::Kernels& kernels : every) {
      const auto [above, highest, lowest] = kernels.compare(values.data(), count, threshold);
      CHECK(above == comparison.above);
      CHECK(highest == comparison.highest_below && lowest == comparison.lowest_above);
      const detail::Weighing weight = kernels.weigh(values.data(), count, above, 8);
      CHECK(weight.above == weighing.above && weight.total == weighing.total);
    }
  }
}

#ifdef __aarch64__
TEST(arm_takes_the_neon_kernels) { CHECK(std::string(detail::best_kernels().name) == "neon"); }
#endif

TEST(rows_are_sorted_as_the_standard_sort_would) {
  Random random(2);
  for (int round = 0; round < 30; ++round) {
    const std::size_t size = 1 + random.below(round < 4 ? 60'000 : 5000);  // Long ones get buckets.
    std::vector<double> x = column(size, [&](double) {
      const int exponent = static_cast<int>(random.below(2000)) - 1000;
      return round % 2 == 0 ? random.whole(round == 0 ? 2 : 50) - 25
                            : std::ldexp(random.uniform() - 0.5, exponent);
    });
    std::sort(x.begin(), x.begin() + static_cast<std::ptrdiff_t>(random.below(size)));
    const std::vector<double> y = column(size, [&](double) { return random.cauchy(); });
    std::vector<std::pair<double, double>> rows(size);
    for (std::size_t i = 0; i < size; ++i) rows[i] = {x[i], -y[i]};
    std::sort(rows.begin(), rows.end());
    const detail::Design design(x, y, {});
    for (std::size_t i = 0; i < size; ++i) CHECK(rows[i] == std::pair(design.x[i], -design.y[i]));
  }
}

TEST(tau_is_read_as_the_fraction_that_was_meant) {
  for (std::int64_t thousandths = 1; thousandths < 1000; ++thousandths) {
    const detail::Fraction tau = detail::as_fraction(static_cast<double>(thousandths) / 1000);
    CHECK(tau.numerator * 1000 == thousandths * tau.denominator);
  }
  CHECK(detail::as_fraction(0.1 + 0.2).denominator == 10);
  for (const double extreme : {1e-300, std::nextafter(1.0, 0.0)}) {
    const detail::Fraction tau = detail::as_fraction(extreme);
    CHECK(0 < tau.numerator && tau.numerator < tau.denominator);
  }
}

}  // namespace
