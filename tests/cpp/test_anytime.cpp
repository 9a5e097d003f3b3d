// The facts about time-uniform bands that docs/rates.md uses, and the bands against their windows.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "harness.hpp"
#include "kernels/bands/anytime_range_band.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;

struct Run {
  detail::Window anchors;
  std::size_t family;
};

/// Every window between the anchors 0, 1, ..., count - 1.
std::vector<Run> runs_of_anchors(std::size_t count) {
  const std::vector<double> places = column(count, [](double i) { return i; });
  std::vector<Run> runs;
  const detail::Sieve keeps_all{[](detail::Window) {},
                                [](detail::Window, std::size_t) { return true; }};
  detail::Anchors(places).for_each_window(
      places, false, 1, keeps_all,
      [&](detail::Window run, std::size_t family) { runs.push_back({run, family}); });
  return runs;
}

TEST(the_windows_between_anchors_spend_all_of_alpha) {
  for (const std::size_t count : {1U, 2U, 7U, 100U, 3001U}) {
    const auto families = detail::Anchors(column(count, [](double i) { return i; })).families(0.05);
    double spent = 0;
    for (const Run& run : runs_of_anchors(count)) spent += families[run.family].level;
    CHECK(std::abs(spent - 0.05) < 1e-12);
    CHECK(static_cast<double>(families.size()) <= (2 * std::log2(count)) + 2);
  }
}

/// Whether the first and the last window of each scale inside `run` cover it.
bool is_covered_by_two_of_each_scale(detail::Window run, const std::vector<Run>& windows) {
  std::vector<std::vector<detail::Window>> inside(64);
  for (const auto& [window, family] : windows) {
    if (run.begin <= window.begin && window.end <= run.end) inside[family].push_back(window);
  }
  std::vector<bool> is_covered(run.end);
  for (const auto& family : inside) {
    if (family.empty()) continue;
    for (const detail::Window window : {family.front(), family.back()}) {
      for (std::size_t i = window.begin; i < window.end; ++i) is_covered[i] = true;
    }
  }
  return static_cast<std::size_t>(std::count(is_covered.begin(), is_covered.end(), true)) ==
         run.size();
}

TEST(any_run_of_anchors_is_a_union_of_two_windows_of_each_scale) {
  Random random(1);
  for (const std::size_t count : {1U, 5U, 60U, 2000U}) {
    const std::vector<Run> windows = runs_of_anchors(count);
    for (int round = 0; round < 400; ++round) {
      const std::size_t first = random.below(count);
      const detail::Window run{first, first + 1 + random.below(count - first)};
      CHECK(is_covered_by_two_of_each_scale(run, windows));
    }
  }
}

TEST(a_mixture_of_any_strength_bounds_a_share_at_the_parametric_rate) {
  for (const double tau : {0.01, 0.5, 0.9}) {
    for (const double strength : {1.0, 1e3, 1e9}) {
      const double level = 1e-10;
      detail::MixtureRanks ranks({tau, 1 - tau}, strength, level);
      for (std::size_t rows = 1; rows < 10'000'000; rows += 1 + (rows / 2)) {
        const auto m = static_cast<double>(rows);
        const double nats = std::log(2 * (m + 1) / (tau * (1 - tau) * level));
        CHECK(static_cast<double>(ranks(rows)) > (m * tau) - std::sqrt(m * nats / 2));
      }
    }
  }
}

TEST(a_menu_for_so_many_rows_bounds_a_mean_at_the_parametric_rate) {
  const double surprise = 25;
  for (const double rows : {1e3, 1e6, 1e9, 1e12}) {
    const detail::Menu menu = detail::Menu::for_rows(rows);
    const double nats = surprise + std::log(static_cast<double>(menu.size));
    for (const double mean : {1e-4, 0.01, 0.5, 0.999}) {
      const detail::Tally tally{rows, rows * mean};
      const double bound = detail::mean_bound(tally, surprise, false, 0, menu);
      CHECK(bound < mean && bound >= mean - (6 * std::sqrt(nats / rows)));
    }
  }
  const double usual = detail::mean_bound({1e12, 5e11}, surprise, false);
  CHECK(usual < 0.499);  // Its least bet is too bold.
}

/// An arm's rows, on contexts that are tied, sparse in places, and not all of them anchors.
detail::Design uneven_rows(Random& random, std::size_t anchors) {
  std::vector<double> x;
  std::vector<double> y;
  for (std::size_t i = 0; i < 4 * anchors; ++i) {
    const double place = (random.whole(2 * anchors + 4) / 2) - 1;
    const double share = place / static_cast<double>(anchors);
    if (random.uniform() > 0.02 + (share * share)) continue;
    x.push_back(place);
    y.push_back(std::clamp(std::round((10 * share) + random.cauchy()) / 10, 0.0, 1.0));
  }
  return {x, y, {}};
}

/// Compares `lower` with the running maximum of bound(y in a window, its family) over all windows.
template <class Bound>
void check_against_every_window(const StepFunction& lower, const detail::Design& rows,
                                std::size_t anchors, const Bound& bound) {
  std::vector<double> expected(anchors);
  for (const auto& [run, family] : runs_of_anchors(anchors)) {
    const auto first = std::lower_bound(rows.x.begin(), rows.x.end(), run.begin);
    const auto last = std::upper_bound(rows.x.begin(), rows.x.end(), run.end - 1);
    if (first == last) continue;
    const std::vector<double> y(rows.y.begin() + (first - rows.x.begin()),
                                rows.y.begin() + (last - rows.x.begin()));
    double& from_here = expected[static_cast<std::size_t>(std::ceil(*(last - 1)))];
    from_here = std::max(from_here, bound(y, family));
  }
  double highest = 0;
  for (std::size_t i = 0; i < anchors; ++i) {
    highest = std::max(highest, expected[i]);
    CHECK(std::abs(lower(static_cast<double>(i)) - highest) < 1e-8);
  }
  CHECK(highest > 0.3);
}

TEST(time_uniform_bands_take_the_best_of_all_their_windows) {
  Random random(2);
  for (const std::size_t count : {150U, 1500U}) {
    const detail::Design rows = uneven_rows(random, count);
    const std::vector<double> places = column(count, [](double i) { return i; });
    const auto families = detail::Anchors(places).families(0.05);
    const BandOptions options{0.5, 0.1, {true, {0, 1}}};

    const auto order_statistic = [&](std::vector<double> y, std::size_t family) {
      const std::size_t rank =
          detail::MixtureRanks({0.5, 0.5}, 1, families[family].level)(y.size());
      std::sort(y.begin(), y.end());
      return rank > 0 ? y[rank - 1] : 0;
    };
    const Band of_median = confidence_band(rows.x, rows.y, AnytimeBand(places, 1), options);
    check_against_every_window(of_median.lower, rows, count, order_statistic);

    const double least_rows = std::floor(-std::log(families.back().level));
    const auto bet = [&](const std::vector<double>& y, std::size_t family) {
      const detail::Tally tally = detail::RunningTallies(y)({0, y.size()});
      if (tally.rows < least_rows) return 0.0;
      return detail::mean_bound(tally, -std::log(families[family].level), false);
    };
    const detail::AnytimeRangeBand for_means(places, 0, 1, 1);
    const Band of_mean = confidence_band(rows.x, rows.y, for_means, options);
    check_against_every_window(of_mean.lower, rows, count, bet);
  }
}

}  // namespace
