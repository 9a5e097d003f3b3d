#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/betting.hpp"
#include "isobandit/detail/tails/binomial.hpp"

namespace isobandit::detail {

/// Newton's method in log mu, for `step`s of a function whose tangents stop short of its root. So
/// every iterate is a valid lower bound. It returns `start` if that is past the root already.
template <class Step>
double climb_from(double start, const Step& step) {
  double mu = start;
  for (int iteration = 0; iteration < 60; ++iteration) {
    const double change = step(mu);
    if (!(change > 1e-10)) break;
    mu *= std::exp(change);
  }
  return mu;
}

/// The greater of `floor` and Clopper and Pearson's lower bound: the mu at which as many hits have
/// the chance exp(-`surprise`). The log of that chance is concave in log mu.
inline double clopper_pearson(Tally tally, double surprise, double floor) {
  const double chernoff = tally.mean() * std::exp(-1 - (surprise / tally.hits));
  return climb_from((std::max)({floor, chernoff, 1e-300}), [&](double mu) {
    double tail = 1;  // Over the mass of `hits`.
    double term = 1;
    for (auto k = static_cast<std::size_t>(tally.hits); term > 1e-17 * tail; ++k) {
      const auto hits = static_cast<double>(k);
      term *= (tally.rows - hits) / (hits + 1) * mu / (1 - mu);
      tail += term;
    }
    const double log_mass = log_binomial_mass(tally.hits, tally.rows, {mu, 1 - mu});
    return (-surprise - log_mass - std::log(tail)) * tail / tally.hits;
  });
}

/// The greater of `floor` and the mu at which the menu's wealth is exp(`surprise`). The log of that
/// wealth is convex in log mu.
inline double betting_bound(Tally tally, double surprise, double floor) {
  // Where the boldest bet alone suffices.
  const double bold = menu_of_bets[0];
  const double owed = surprise + std::log(static_cast<double>(menu_size)) -
                      ((tally.rows - tally.hits) * std::log1p(-bold));
  const double sure = bold * tally.prize / (std::expm1(owed / tally.hits) + bold);
  const double start = (std::max)(floor, sure);
  if (start < 1e-300) return floor;
  return climb_from(start, [&](double mu) {
    std::array<double, menu_size> logs{};
    for (std::size_t i = 0; i < menu_size; ++i) logs[i] = tally.log_wealth(menu_of_bets[i], mu);
    const double log_wealth = log_mean_exp(logs);
    if (log_wealth <= surprise) return 0.0;
    double slope = 0;
    for (std::size_t i = 0; i < menu_size; ++i) {
      const double payout = menu_of_bets[i] * tally.prize / mu;
      slope += std::exp(logs[i] - log_wealth) * payout / (1 - menu_of_bets[i] + payout);
    }
    return (log_wealth - surprise) * static_cast<double>(menu_size) / (slope * tally.hits);
  });
}

/// The running maximum of lower bounds on a rising mean in [0, 1], each from the last x of its
/// window rightwards.
class MeanEnvelope {
 public:
  /// Exact binomial tails hold for 0/1 outcomes at a fixed sample size only; betting always holds.
  MeanEnvelope(const std::vector<double>& x, const std::vector<double>& shares, bool is_fixed_size)
      : x_(x), tallies_(shares), is_binomial_(is_fixed_size && tallies_.is_binary()) {}

  /// The window's bound errs with chance exp(-`surprise`). Windows come in order of their ends.
  void offer(Window window, double surprise) {
    const Tally tally = tallies_(window);
    const double mu = (std::max)(envelope_.level(), 0.0);
    const double excess = tally.mean() - mu;
    // Most windows fall well short, and two cheap caps on the surprise at mu show it: a chi-squared
    // distance, and under that the Chernoff exponent. To pass over a window can only lose power.
    const double needed = is_binomial_ ? surprise - chernoff_shortfall : surprise;
    if (excess <= 0 || tally.rows * excess * excess < needed * mu * (tally.prize - mu)) return;
    if (tally.best_log_wealth(mu) < needed) return;
    const double bound =
        is_binomial_ ? clopper_pearson(tally, surprise, mu) : betting_bound(tally, surprise, mu);
    envelope_.raise(x_[window.end - 1], bound);
  }

  [[nodiscard]] Envelope finish() && { return std::move(envelope_); }

 private:
  /// How far, in nats, a binomial tail's surprise may exceed its Chernoff exponent. At z standard
  /// deviations the excess is about log(2 + sqrt(2 pi) z), which stays under this up to z = 20.
  static constexpr double chernoff_shortfall = 4;

  const std::vector<double>& x_;
  RunningTallies tallies_;
  bool is_binomial_;
  Envelope envelope_;
};

}  // namespace isobandit::detail
