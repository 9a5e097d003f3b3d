#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "harness.hpp"
#include "kernels/features/basis.hpp"
#include "kernels/features/chooser.hpp"
#include "kernels/rules/cost_histogram.hpp"

namespace {

namespace inner = isobandit::detail;

TEST(the_slopes_of_a_likeness_are_about_its_derivatives) {
  const inner::Landmarks landmarks({0, 1, 2, -1}, 2, 2, 3);
  const inner::Kernel kernel{0.65F, 0.5F};
  inner::Landmarks::View view;
  std::array<float, 4> slopes{};
  std::array<float, 2> place{0.4F, 0.1F};
  landmarks.add_slopes(place.data(), kernel, view, slopes.data());
  std::array<float, 2> before{};
  std::array<float, 2> after{};
  view.likeness(kernel, before.data());
  place[1] += 0.01F;
  landmarks.look(place.data(), view);
  view.likeness(kernel, after.data());
  CHECK(std::abs((100 * (after[0] - before[0])) - slopes[2]) < 0.02F);
  CHECK(std::abs((100 * (after[1] - before[1])) - slopes[3]) < 0.02F);
}

TEST(a_chooser_favours_the_cheap_arm_and_gives_an_untried_one_its_share) {
  const inner::Chooser chooser({{0}, {1}, {0}, {1}, 0.4}, {{0}, 1, 1, 1},
                               {{{1, 0}}, {0, 1, 0}, {0, 0, 0}, {9, 9, 0}, 1, 1, 1},
                               {0, 0, 1, 2, 1, 0}, {1, 0.05, 4, 0.1, true, {0, 0, 0}});
  inner::Chooser::Scratch scratch;
  std::array<double, 3> chances{};
  const double unknown = std::nan("");
  chooser.chances(&unknown, std::array{true, true, true}.data(), scratch, chances.data());
  CHECK(std::abs(chances[1] - 0.1) < 1e-9 && std::abs(chances[2] - (1.0 / 3)) < 1e-9);
  chooser.chances(&unknown, std::array{false, true, false}.data(), scratch, chances.data());
  CHECK(inner::landing(chances.data(), 3, 0) == 1 && inner::landing(chances.data(), 3, 1) == 1);
}

TEST(costs_are_summed_by_bin_with_unknown_values_last) {
  const std::vector<double> table{1, 2, std::nan(""), 3};
  std::array<std::uint8_t, 4> bins{};
  inner::bin_rows(table.data(), 4, {{2}}, 2, bins.data());
  const std::array<double, 4> costs{1, 10, 100, 1000};
  std::array<double, 3> sums{};
  inner::add_costs({bins.data(), 1, costs.data(), 1},
                   std::array<std::int64_t, 4>{0, 1, 2, 3}.data(), 4, 3, sums.data());
  CHECK(sums == std::array<double, 3>{11, 1000, 100});
}

}  // namespace
