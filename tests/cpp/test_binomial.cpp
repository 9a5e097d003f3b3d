// The level of each sign band, by exact sums rather than by simulation.

#include <algorithm>
#include <cmath>
#include <vector>

#include "harness.hpp"

namespace {

using namespace isobandit;
using harness::column;
using harness::Random;
using Column = std::vector<double>;

/// The law of a count after one more trial.
Column after_trial(const Column& law, double chance) {
  Column next(law.size() + 1);
  for (std::size_t k = 0; k < law.size(); ++k) {
    next[k] += law[k] * (1 - chance);
    next[k + 1] += law[k] * chance;
  }
  return next;
}

TEST(binomial_masses_match_the_law_and_lose_no_digits_to_many_trials) {
  Column law{1};
  for (int trials = 1; trials <= 300; ++trials) {
    law = after_trial(law, 0.3);
    for (std::size_t k = 0; k < law.size(); ++k) {
      const double log_mass = detail::log_binomial_mass(static_cast<double>(k), trials, {0.3, 0.7});
      CHECK(std::abs(log_mass - std::log(law[k])) < 1e-10);
    }
  }
  // The central mass is 1 / sqrt(pi n / 2), to one part in 4n. Log-gammas would keep two digits.
  const double central = detail::log_binomial_mass(5e11, 1e12, {0.5, 0.5});
  CHECK(std::abs(central + (std::log(3.141592653589793 * 5e11) / 2)) < 1e-11);
}

TEST(the_continued_fraction_gives_the_tails_on_both_sides_of_the_mean) {
  Column law{1};
  for (int trials = 1; trials <= 200; ++trials) {
    law = after_trial(law, 0.3);
    double tail = 0;
    for (std::size_t k = law.size() - 1; k > 0; --k) {
      tail += law[k];
      const double ratio = detail::tail_over_mass(static_cast<double>(k), trials, {0.3, 0.7});
      CHECK(std::abs((ratio * law[k] / tail) - 1) < 1e-9);
    }
  }
}

TEST(sign_tests_spend_nearly_all_of_alpha_and_no_more) {
  Random random(1);
  for (const double tau : {0.1, 0.5, 0.9}) {
    std::vector<Column> laws{{1}};
    while (laws.size() <= 1200) laws.push_back(after_trial(laws.back(), tau));
    for (const std::size_t distinct : {3U, 40U, 1'000'000'000U}) {
      Column x = column(1200, [&](double) { return random.whole(distinct); });
      std::sort(x.begin(), x.end());
      for (const double alpha : {0.025, 1e-10}) {
        double spent = 0;
        detail::SignTests(x, {tau, 1 - tau}, alpha).for_each([&](auto window, std::size_t rank) {
          CHECK(window.begin == 0 || x[window.begin - 1] < x[window.begin]);
          CHECK(window.end == x.size() || x[window.end - 1] < x[window.end]);
          for (std::size_t k = 0; k < rank; ++k) spent += laws[window.size()][k];
        });
        CHECK(spent <= alpha * (1 + 1e-9) && spent > 0.7 * alpha);
      }
    }
  }
}

TEST(a_bernoulli_walk_seldom_crosses_the_time_uniform_ranks) {
  for (const double tau : {0.03, 0.5, 0.9}) {
    for (const double strength : {1.0, 30.0}) {
      const double level = 0.05;
      Column law{1};
      double crossed = 0;
      detail::MixtureRanks of_successes({tau, 1 - tau}, strength, level);
      detail::MixtureRanks of_failures({1 - tau, tau}, strength, level);
      for (std::size_t n = 1; n <= 2000; ++n) {
        law = after_trial(law, tau);
        const std::size_t successes = of_successes(n);
        const std::size_t failures = of_failures(n);
        for (std::size_t k = 0; k <= n; ++k) {
          if (k < successes || n - k < failures) crossed += std::exchange(law[k], 0);
        }
      }
      CHECK(crossed <= level && crossed > level / 5);
    }
  }
}

}  // namespace
