#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;
using Column = std::vector<double>;

constexpr std::size_t many = 140'000;  // Enough to keep three threads busy.

bool are_equal(const StepFunction& f, const StepFunction& g) {
  return f.knots() == g.knots() && f.values() == g.values();
}

TEST(threads_change_no_bit_of_a_fit) {
  Random random(1);
  const Column weights = column(many, [&](double) { return random.uniform(); });
  for (const double slope : {-1e-4, 0.0, 1e-4, 1.0}) {
    const Column y = column(many, [&](double i) { return (slope * i) + random.cauchy(); });
    CHECK(isotonic_quantile(y, 0.3, {}, {}, Threads(3)) == isotonic_quantile(y, 0.3));
    CHECK(isotonic_quantile(y, 0.5, {}, weights, Threads(2)) ==
          isotonic_quantile(y, 0.5, {}, weights));
  }
}

TEST(threads_change_no_bit_of_a_band) {
  Random random(2);
  const Column x = column(many, [&](double) { return random.whole(many); });
  Column y = x;
  for (double& value : y) value = (value / many) + random.cauchy();
  const Band one = confidence_band(x, y, SignBand());
  const Band three = confidence_band(x, y, SignBand(), {0.5, 0.05, {}, Threads(3)});
  CHECK(are_equal(one.fit, three.fit));
  CHECK(are_equal(one.lower, three.lower) && are_equal(one.upper, three.upper));
}

TEST(an_error_on_any_thread_reaches_the_caller) {
  Column y(many);
  y.back() = std::nan("");
  CHECK_REFUSES("y[139999]", isotonic_quantile(y, 0.5, {}, {}, Threads(2)));
  CHECK_REFUSES("task", Threads(3).for_each(9, [](std::size_t task) {
    if (task == 7) throw std::invalid_argument("task");
  }));
  CHECK_REFUSES("threads", Threads(0));
}

}  // namespace
