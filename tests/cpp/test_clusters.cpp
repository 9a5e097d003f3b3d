#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;

struct Users {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<std::size_t> label;
};

// Sizes from 1 to 30. With few `places`, a user has several rows at one x.
Users drawn_users(Random& random, std::size_t places, bool is_rounded) {
  Users users;
  for (std::size_t user = 0; user < 80; ++user) {
    const double own = random.cauchy() / 4;
    const double home = random.whole(places);
    const bool stays = random.below(3) == 0;
    for (std::size_t rows = 1 + random.below(user % 4 == 0 ? 30 : 4); rows > 0; --rows) {
      const double x = stays ? home : random.whole(places);
      const double y = (4 * x / static_cast<double>(places)) + own + random.uniform();
      users.x.push_back(x);
      users.y.push_back(is_rounded ? std::round(y) : y);
      users.label.push_back(7 * user);
    }
  }
  return users;
}

// The mean over each user's x from `first` to `last` of the mean of value(y) there.
template <class Value>
detail::Tally tally_by_hand(const Users& users, double first, double last, const Value& value) {
  std::map<std::size_t, std::map<double, std::vector<double>>> values;
  for (std::size_t i = 0; i < users.x.size(); ++i) {
    if (users.x[i] < first || users.x[i] > last) continue;
    values[users.label[i]][users.x[i]].push_back(value(users.y[i]));
  }
  double sum = 0;
  double squares = 0;
  for (const auto& [user, visits] : values) {
    double score = 0;
    for (const auto& [x, rows] : visits) {
      for (const double row : rows) score += row / static_cast<double>(rows.size() * visits.size());
    }
    sum += score;
    squares += score * score;
  }
  return detail::poorest_tally(static_cast<double>(values.size()), sum, squares);
}

TEST(a_cluster_band_is_the_running_maximum_of_its_windows_best_bets) {
  Random random(1);
  for (const std::size_t places : {1U, 6U, 40U, 100'000U}) {
    const Users users = drawn_users(random, places, places == 6);
    BandOptions options{0.25, 0.2};
    options.clusters = Clusters(users.label);
    const Band band = confidence_band(users.x, users.y, SignBand(), options);

    std::vector<double> rising = users.y;
    std::sort(rising.begin(), rising.end());
    const auto visits =
        detail::clustered_design(users.x, users.y, options.clusters.numbers(), 80, {}).visits;
    auto candidate = rising.begin();
    double bound = -infinity;
    std::map<double, double> expected;
    detail::for_each_cluster_test(visits, 0.75, 0.1, [&](detail::Window window, double surprise) {
      const double last = visits.x[window.end - 1];
      const auto is_proved = [&](double q) {
        const auto reaches = [&](double y) { return y >= q ? 1.0 : 0.0; };
        const auto tally = tally_by_hand(users, visits.x[window.begin], last, reaches);
        return tally.best_log_wealth(0.75) >= surprise;
      };
      while (candidate != rising.end() && is_proved(*candidate)) bound = *candidate++;
      expected[last] = bound;
    });
    CHECK(bound > -infinity);
    for (const auto& [x, lower] : expected) CHECK(band.lower(x) == lower);
  }
}

TEST(a_cluster_band_for_a_mean_stops_where_the_best_bet_just_wins) {
  Random random(2);
  Users users = drawn_users(random, 1, false);
  for (double& y : users.y) y = std::clamp(y, -1.0, 3.0);
  BandOptions options;
  options.clusters = Clusters(users.label);
  const Band band = confidence_band(users.x, users.y, RangeBand(-1, 3), options);
  const auto share = [](double y) { return (y + 1) / 4; };
  const auto rest = [](double y) { return (3 - y) / 4; };
  const double below = tally_by_hand(users, 0, 0, share).best_log_wealth(share(band.lower(0)));
  const double above = tally_by_hand(users, 0, 0, rest).best_log_wealth(rest(band.upper(0)));
  CHECK(std::abs(below - std::log(40)) < 1e-7 && std::abs(above - std::log(40)) < 1e-7);
}

TEST(clusters_take_any_labels_and_refuse_what_has_no_level) {
  const Clusters named(std::vector<std::string>{"b", "a", "b"});
  CHECK(named.count() == 2 && named.numbers()[1] == 1 && named.numbers()[2] == 0);
  CHECK_REFUSES("clusters[1] is nan", Clusters(std::vector<double>{1, std::nan("")}));

  const std::vector<double> three{0, 1, 1};
  const std::vector<double> two{0, 1};
  BandOptions options;
  options.clusters = named;
  CHECK(check_calibration(three, three, 0.05, {}, named).too_high.empty());
  CHECK_REFUSES("same length", confidence_band(two, two, SignBand(), options));
  CHECK_REFUSES("clusters need", confidence_band(three, three, MeanBand(1), options));
  options.counts = three;
  CHECK_REFUSES("counts or clusters", confidence_band(three, three, SignBand(), options));
}

TEST(favoured_tests_of_single_x_leave_the_others_no_more_than_the_rest_of_alpha) {
  Random random(3);
  for (int round = 0; round < 40; ++round) {
    const std::size_t places = 1 + random.below(12);
    auto x = column(1 + random.below(200), [&](double) { return random.whole(places); });
    std::sort(x.begin(), x.end());
    double spent = 0;
    const detail::SignTests tests(x, {0.5, 0.5}, 0.025, {}, detail::Favoured::single_x);
    tests.for_each([&](detail::Window window, std::size_t rank) {
      double mass = std::pow(0.5, static_cast<double>(window.size()));
      for (std::size_t k = 0; k < rank; ++k) {
        spent += mass;
        mass *= static_cast<double>(window.size() - k) / static_cast<double>(k + 1);
      }
    });
    CHECK(spent <= 0.025 * (1 + 1e-9));
    CHECK(x.size() < 100 || spent > 0.0125);
  }
}

}  // namespace
