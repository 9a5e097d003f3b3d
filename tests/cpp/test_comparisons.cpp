// The Python tests hold these to literal statistics and to their levels. Here they run under the
// sanitizers, and on other platforms.

#include <cmath>
#include <optional>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;
using Column = std::vector<double>;

/// Two rising lines that cross at 0.5, on contexts with ties.
struct Trial {
  Column x = column(3000, [](double i) { return std::floor(i / 3) / 1000; });
  Column flat;
  Column steep;

  Trial() {
    Random random(1);
    for (const double at : x) {
      flat.push_back(0.45 + (random.uniform() / 10));
      steep.push_back((0.9 * at) + (random.uniform() / 10));
    }
  }
};

TEST(the_direct_test_certifies_each_arm_on_its_own_side) {
  const Trial trial;
  DirectTest test;
  test.add_grid(column(63, [](double i) { return (i + 1) / 64; }), 1);
  for (const Goal& goal : {Goal{}, Goal{0.5, true, Range()}, Goal{0.8, false}}) {
    const Contender flat(trial.x, trial.flat, true, goal);
    const Contender steep(trial.x, trial.steep, true, goal);
    const IntervalSet left =
        goal.maximize ? test.beats(flat, steep, 0.05) : test.beats(steep, flat, 0.05);
    const IntervalSet right =
        goal.maximize ? test.beats(steep, flat, 0.05) : test.beats(flat, steep, 0.05);
    CHECK(left.contains(0.2) && (left & IntervalSet({{0.5, 1}})).empty());
    CHECK(right.contains(0.8) && (right & IntervalSet({{0, 0.5}})).empty());
    CHECK(test.beats(flat, flat, 0.05).empty());
  }
}

TEST(an_advantage_is_below_the_true_difference_and_not_far) {
  const Trial trial;
  const StepFunction bound = advantage({trial.x, trial.steep}, {trial.x, trial.flat});
  for (const double at : trial.x) CHECK(bound(at) <= (0.9 * at) - 0.45);
  CHECK(bound(0.8) > 0.2 && bound(-1) == -infinity);

  Column raised = trial.flat;
  for (double& value : raised) value += 1;
  const double shift = quantile_advantage(raised, trial.flat);
  CHECK(0.99 < shift && shift < 1);
}

TEST(an_effect_holds_the_true_shift_closely) {
  const Trial trial;
  Column raised(trial.flat.rbegin(), trial.flat.rend());
  for (double& value : raised) value += 0.1;
  for (const auto& range : {std::optional<Range>(), std::optional(Range())}) {
    const Effect found = like_for_like({trial.x, raised}, {trial.x, trial.flat}, 0.05, range);
    CHECK(0.09 < found.lower && found.lower < 0.1 && 0.1 < found.upper && found.upper < 0.11);
  }
}

TEST(comparisons_refuse_bad_input) {
  const Column x{1, 2};
  CHECK_REFUSES("alpha", advantage({x, x}, {x, x}, 0.5, 0));
  CHECK_REFUSES("y[1]", Contender(x, x, true, {0.5, true, Range()}));
  CHECK(quantile_advantage(x, x) == -infinity);
}

}  // namespace
