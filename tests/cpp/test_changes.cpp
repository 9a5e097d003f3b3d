#include <cmath>
#include <cstddef>
#include <vector>

#include "harness.hpp"
#include "kernels/changes/find_change.hpp"

namespace {

TEST(a_change_is_dated_whatever_the_ties_and_the_spare_rows) {
  for (const std::size_t size : {800U, 803U, 807U}) {
    for (const double tied : {1.0, 5.0, 1000.0}) {
      harness::Random random(1);
      const auto x = harness::column(size, [&](double i) { return std::floor(i / tied); });
      // 809 is prime, so these times are distinct, and owe nothing to x.
      const auto times =
          harness::column(size, [](double i) { return 1 + std::fmod(i * 300, 809); });
      std::vector<double> y(size);
      for (std::size_t i = 0; i < size; ++i) y[i] = random.uniform() + (times[i] > 500 ? 2 : 0);

      const auto change = isobandit::detail::find_change({x, y, times}, {0, 7, 1, 0});
      CHECK(change.time > 495 && change.time < 505 && change.rise > 50);
      CHECK(isobandit::detail::find_change({x, y, times}, {500, 7, 1, 0}).evidence == 0);
      CHECK(isobandit::detail::find_change({x, y, times}, {809, 7, 1, 0}).rise == 0);
    }
  }
}

}  // namespace
