#include <algorithm>
#include <cmath>
#include <sstream>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;

/// Every whole number in use, and a point of each gap between them.
std::vector<double> probes() {
  return column(25, [](double i) { return (i / 2) - 1; });
}

IntervalSet random_set(Random& random) {
  std::vector<Interval> parts(random.below(4));
  for (Interval& part : parts) {
    const double lower = random.whole(8);
    part = {lower, lower + random.whole(3), random.below(2) == 0, random.below(2) == 0};
  }
  return IntervalSet(parts);
}

StepFunction random_steps(Random& random, double floor) {
  return {column(4, [&](double i) { return (2 * i) + random.whole(2); }),
          column(5, [&](double) { return floor + random.whole(4); }), random.below(2) == 0};
}

std::vector<std::size_t> candidates_at(double x, const Regions& regions) {
  std::vector<std::size_t> arms;
  for (std::size_t arm = 0; arm < regions.arms(); ++arm) {
    if (regions.candidate(arm).contains(x)) arms.push_back(arm);
  }
  return arms;
}

template <class AnyBand>
std::vector<std::size_t> survivors_at(double x, const Regions& regions,
                                      const std::vector<AnyBand>& bands, bool maximize) {
  const std::vector<std::size_t> candidates = candidates_at(x, regions);
  std::vector<std::size_t> survivors;
  for (const std::size_t a : candidates) {
    const auto beats_it = [&](std::size_t b) {
      return a != b && (maximize ? bands[a].upper(x) < bands[b].lower(x)
                                 : bands[a].lower(x) > bands[b].upper(x));
    };
    if (std::none_of(candidates.begin(), candidates.end(), beats_it)) survivors.push_back(a);
  }
  return survivors.empty() ? candidates : survivors;
}

TEST(set_operations_agree_with_membership) {
  Random random(1);
  for (int round = 0; round < 500; ++round) {
    const IntervalSet a = random_set(random);
    const IntervalSet b = ~random_set(random);
    CHECK(IntervalSet(b.intervals()) == b && ~(a | b) == (~a & ~b));
    for (const double x : probes()) {
      CHECK((a | b).contains(x) == (a.contains(x) || b.contains(x)));
      CHECK((a & b).contains(x) == (a.contains(x) && b.contains(x)));
      CHECK((a - b).contains(x) == (a.contains(x) && !b.contains(x)));
    }
  }
}

/// Narrows random regions by bands from `draw`, and checks the candidates at each of `places`.
template <class Draw>
void check_narrowing(Random& random, const Draw& draw, const std::vector<double>& places) {
  for (int round = 0; round < 300; ++round) {
    const IntervalSet some = random_set(random);
    const Regions before({some | random_set(random), ~some, ~random_set(random)});
    const std::vector bands{draw(), draw(), draw()};
    const bool maximize = round % 2 == 0;
    const Regions after = before.narrowed(bands, maximize);
    for (const double x : places) {
      CHECK(candidates_at(x, after) == survivors_at(x, before, bands, maximize));
    }
  }
}

TEST(an_arm_is_dropped_where_a_candidate_is_wholly_better) {
  Random random(2);
  const auto draw = [&] {
    return Band{{{}, {0}}, random_steps(random, 0), random_steps(random, 1), true};
  };
  check_narrowing(random, draw, probes());
}

PiecewiseLinear random_lines(Random& random, double floor) {
  return {column(4, [&](double i) { return (2 * i) + random.whole(2); }),
          column(4, [&](double) { return floor + (4 * random.uniform()); })};
}

TEST(straight_pieces_drop_an_arm_as_steps_do) {
  Random random(3);
  const auto draw = [&] {
    return CurvedBand{{{0}, {0}}, random_lines(random, 0), random_lines(random, 1)};
  };
  check_narrowing(random, draw, column(200, [](double i) { return (i / 20) - 1; }));
}

TEST(a_crossing_of_straight_pieces_is_rounded_towards_unc) {
  const PiecewiseLinear rising({0, 3}, {0, 1});
  const PiecewiseLinear flat({0}, {0.25});
  const Regions regions =
      Regions(2).narrowed({CurvedBand{flat, flat, flat}, CurvedBand{rising, rising, rising}});
  CHECK(regions.uncertain().contains(0.75) && regions.uncertain().length() < 1e-14);
  CHECK(regions.certain(0).contains(-1e300) && regions.certain(1).contains(1e300));
}

TEST(sets_print_their_ends) {
  std::ostringstream text;
  text << ~IntervalSet({Interval{0, 1, true, false}}) << ' ' << IntervalSet();
  CHECK(text.str() == "(-inf, 0) | [1, inf) {}");
}

TEST(sets_and_steps_refuse_bad_input) {
  CHECK_REFUSES("intervals[0]", IntervalSet({Interval{1, 0}}));
  CHECK_REFUSES("intervals[0]", IntervalSet({Interval{0, std::nan("")}}));
  CHECK_REFUSES("knots[1]", StepFunction({1, 1}, {0, 1, 2}));
  CHECK_REFUSES("one more", StepFunction({1}, {0}));
  CHECK_REFUSES("at least 2 arms", Regions(1));
  CHECK_REFUSES("no arm is a candidate", Regions(std::vector<IntervalSet>(2)));
  CHECK_REFUSES("one band for each", Regions(2).narrowed({}));
}

}  // namespace
