#include <cmath>
#include <cstddef>
#include <vector>

#include "harness.hpp"
#include "kernels/changes/find_change.hpp"
#include "kernels/changes/spells.hpp"
#include "kernels/changes/two_way.hpp"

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

TEST(an_incident_gets_its_own_spell_and_height_whatever_the_length_of_time) {
  for (const std::size_t size : {512U, 700U, 809U}) {
    harness::Random random(2);
    const auto x = harness::column(size, [](double i) { return i; });
    const auto times = harness::column(size, [](double i) { return 1 + std::fmod(i * 300, 809); });
    std::vector<double> y(size);
    for (std::size_t i = 0; i < size; ++i) {
      y[i] = random.uniform() - (times[i] > 256 && times[i] <= 384 ? 5 : 0);
    }

    isobandit::detail::Timeline timeline(0, 809);
    timeline.add({x, y, times}, 0);
    const auto spells = timeline.best_spells(5, {});
    CHECK((spells.cuts == std::vector<double>{256, 384, 512}));

    const isobandit::detail::TwoWayTable table(times, {size - 9, 9}, spells.cuts);
    CHECK(std::abs(table.medians(y)[1] + 4.5) < 0.2);
    CHECK(table.greatest_means(y)[1] == 0);
    CHECK(std::abs(table.arm_effects(y)[1]) < 0.3);
  }
}

}  // namespace
