#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <memory>
#include <vector>

#include "harness.hpp"
#include "kernels/features/chooser.hpp"

namespace {

namespace inner = isobandit::detail;

/// On one number. It has learnt `cost` at the place 0, so many `times`.
std::shared_ptr<inner::Process> process_after(int times, double cost) {
  const inner::Landmarks none({{0, std::numeric_limits<float>::infinity()}});
  auto process = std::make_shared<inner::Process>(inner::Basis{none, {}}, std::vector<double>(),
                                                  inner::Triangle());
  const std::vector<float> place(process->landmarks().features());
  for (int i = 0; i < times; ++i) process->learn(place.data(), cost, 1, {0.01, 8});
  return process;
}

TEST(the_slope_of_a_likeness_is_its_derivative) {
  for (const float square : {0.1F, 1.0F, 4.0F}) {
    const float step = 0.01F;
    const float rise =
        inner::Likeness(square + step).value() - inner::Likeness(square - step).value();
    CHECK(std::abs((rise / (2 * step)) - inner::Likeness(square).slope()) < 1e-3F);
  }
}

TEST(a_quadratic_form_agrees_with_the_product_at_every_size) {
  inner::Triangle matrix;
  std::vector<double> v;
  for (std::size_t size = 1; size < 20; ++size) {
    v.push_back(std::sin(static_cast<double>(size)));
    matrix.append(v);
    const double expected = inner::dot(v.data(), matrix.symmetric_times(v).data(), size);
    CHECK(std::abs(matrix.quadratic_form(v) - expected) < 1e-12);
  }
}

TEST(rows_at_one_place_share_a_landmark_and_give_the_posterior_of_a_mean) {
  const auto process = process_after(3, 2);
  inner::Landmarks::View view;
  const std::vector<float> place(process->landmarks().features());
  process->landmarks().look(place.data(), view);
  CHECK(process->landmarks().count() == 1);
  CHECK(std::abs(process->mean(view) - 1.5) < 1e-3);
  CHECK(std::abs(process->variance(view) - 0.25) < 1e-3);
}

TEST(a_chooser_favours_the_cheap_arm_and_gives_an_untried_one_its_share) {
  const auto coordinates = std::make_shared<inner::Coordinates>(
      inner::Coordinates({0}, {1}, {1}, std::vector<bool>{false}, 0.4));
  const auto flat = process_after(0, 0);
  const inner::Chooser chooser(coordinates,
                               {flat, {process_after(9, 0), process_after(9, 1), flat}, 1},
                               {0, 0, 1, 2}, {1, 0.05, 4, 0.1, true, {0, 0, 0}, 0.25});
  inner::Chooser::Scratch scratch;
  std::array<double, 3> chances{};
  const double unknown = std::nan("");
  chooser.chances(&unknown, std::array{true, true, true}.data(), scratch, chances.data());
  CHECK(std::abs(chances[1] - 0.1) < 1e-9 && std::abs(chances[2] - (1.0 / 3)) < 1e-9);
  chooser.chances(&unknown, std::array{false, true, false}.data(), scratch, chances.data());
  CHECK(inner::landing(chances.data(), 3, 0) == 1 && inner::landing(chances.data(), 3, 1) == 1);
}

}  // namespace
