#pragma once

// Lower bounds on a mean in [0, 1]. Each errs with a chance of at most exp(-surprise).

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "isobandit/detail/tails/betting.hpp"
#include "isobandit/detail/tails/binomial.hpp"
#include "isobandit/detail/tails/precision.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Newton's method in log mu, for `step`s of a function whose tangents stop short of its root. So
/// every iterate is a valid lower bound. It returns `start` if that is past the root already.
template <class Step>
double climb_from(double start, const Step& step) {
  constexpr int most_iterations = 60;
  constexpr double tolerance = 1e-10;
  double mu = start;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const double change = step(mu);
    if (!(change > tolerance)) break;
    mu *= std::exp(change);
  }
  return mu;
}

/// A mu so low that the best bet's wealth is at least exp(`surprise`). It needs some hits.
inline double below_chernoff(Tally tally, double surprise) {
  return tally.mean() * std::exp(-1 - (surprise / tally.hits));
}

/// The greater of `floor` and Clopper and Pearson's lower bound: the mu at which as many hits have
/// the chance exp(-`surprise`). The log of that chance is concave in log mu.
inline double clopper_pearson(Tally tally, double surprise, double floor) {
  return climb_from((std::max)({floor, below_chernoff(tally, surprise), tiny}), [&](double mu) {
    const double tail = tail_over_mass(tally.hits, tally.rows, {mu, 1 - mu});
    const double log_mass = log_binomial_mass(tally.hits, tally.rows, {mu, 1 - mu});
    return (-surprise - log_mass - std::log(tail)) * tail / tally.hits;
  });
}

/// The greater of `floor` and the mu at which the menu's wealth is exp(`surprise`). The log of that
/// wealth is convex in log mu.
inline double betting_bound(Tally tally, double surprise, double floor, Menu menu) {
  const auto bets = static_cast<double>(menu.size);
  const auto newton_step = [&](double mu) {
    std::array<double, longest_menu> logs{};
    for (std::size_t i = 0; i < menu.size; ++i) logs[i] = tally.log_wealth(menu_of_bets[i], mu);
    const double log_wealth = log_mean_exp(Values(logs.data(), menu.size));
    if (log_wealth <= surprise) return 0.0;
    double slope = 0;
    for (std::size_t i = 0; i < menu.size; ++i) {
      const double payout = menu_of_bets[i] * tally.prize / mu;
      slope += std::exp(logs[i] - log_wealth) * payout / (1 - menu_of_bets[i] + payout);
    }
    return (log_wealth - surprise) * bets / (slope * tally.hits);
  };
  // Where the boldest bet alone suffices. With rare hits that underflows, though others may pay.
  const double bold = menu_of_bets[0];
  const double owed = surprise + std::log(bets) - ((tally.rows - tally.hits) * std::log1p(-bold));
  const double sure = bold * tally.prize / (std::expm1(owed / tally.hits) + bold);
  const double bound = climb_from((std::max)({floor, sure, tiny}), newton_step);
  return bound > tiny ? bound : floor;
}

/// The greater of `floor` and the mu at which the best bet in hindsight has a wealth of
/// exp(`surprise`). The log of that wealth is convex in log mu. It beats any menu, but it holds
/// only for a fixed number of independent outcomes, each of which has a mean of at most mu.
inline double best_bet_bound(Tally tally, double surprise, double floor = 0) {
  if (tally.mean() <= floor) return floor;
  const auto newton_step = [&](double mu) {
    const double excess = tally.best_log_wealth(mu) - surprise;
    if (excess <= 0) return 0.0;
    const double misses = tally.rows - tally.hits;
    return excess / (tally.hits - (misses * mu / (tally.prize - mu)));
  };
  const double start = (std::max)({floor, below_chernoff(tally, surprise), tiny});
  const double bound = climb_from(start, newton_step);
  return bound > tiny ? bound : floor;
}

/// Exact binomial tails if `is_binomial`, and otherwise betting.
inline double mean_bound(Tally tally, double surprise, bool is_binomial, double floor = 0,
                         Menu menu = {}) {
  if (tally.hits <= 0) return floor;
  return is_binomial ? clopper_pearson(tally, surprise, floor)
                     : betting_bound(tally, surprise, floor, menu);
}

}  // namespace isobandit::detail
