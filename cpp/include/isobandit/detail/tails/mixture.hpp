#pragma once

// The time-uniform counterpart of `BinomialTail`, from the martingale that mixes likelihood ratios
// over Beta priors. It is Robbins's (1970) mixture; see Howard, Ramdas, McAuliffe and Sekhon,
// "Time-uniform, nonparametric, nonasymptotic confidence sequences" (2021).

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "isobandit/detail/tails/binomial.hpp"

namespace isobandit::detail {

/// With probability 1 - level, a Bernoulli(`chance`) sequence never has fewer successes than the
/// rank for its length.
///
/// The prior is half Beta of mean `chance` and the given `strength`, and half the same of strength
/// 1. The first is the tighter near 2 log(1 / level) times its strength in trials. The second
/// bounds the share of successes to within the order of sqrt(log(trials / level) / trials), at
/// every length.
class MixtureRanks {
 public:
  MixtureRanks(Probability chance, double strength, double level)
      : chance_(chance),
        log_level_(std::log(level)),
        priors_{prior_of(strength, chance), prior_of(1, chance)} {}

  /// Nearby windows have few distinct sizes, so it remembers its latest answers.
  std::size_t operator()(std::size_t trials) {
    auto& [known_trials, rank] = known_[trials % known_.size()];
    if (known_trials != trials) rank = search(trials);
    known_trials = trials;
    return rank;
  }

 private:
  struct Prior {
    double strength;
    double log_density;  ///< At `chance`, but for a factor that the posterior's has too.
  };

  static Prior prior_of(double strength, Probability chance) {
    return {strength, log_beta_kernel(strength * chance.yes, strength * chance.no, chance)};
  }

  /// Each martingale is its prior's density at `chance` over its posterior's.
  [[nodiscard]] bool rejects(std::size_t successes, std::size_t trials) const {
    double sum = 0;  // In units of 1 / level.
    for (const Prior& prior : priors_) {
      const double a = (prior.strength * chance_.yes) + static_cast<double>(successes);
      const double b = (prior.strength * chance_.no) + static_cast<double>(trials - successes);
      sum += std::exp(prior.log_density - log_beta_kernel(a, b, chance_) + log_level_);
    }
    return sum >= static_cast<double>(priors_.size());
  }

  /// The martingale is log-convex in the count and at most 1 at its mean, so it rejects the counts
  /// below some rank. The Gaussian mixture's boundary is within a few steps of it.
  [[nodiscard]] std::size_t search(std::size_t trials) const {
    const auto n = static_cast<double>(trials);
    const auto spread = [&](const Prior& prior) {
      return (n + prior.strength) * (std::log1p(n / prior.strength) - (2 * log_level_));
    };
    const double least_spread = (std::min)(spread(priors_[0]), spread(priors_[1]));
    const double mean = n * chance_.yes;
    const double reach = std::sqrt(chance_.yes * chance_.no * least_spread);
    auto rank = static_cast<std::size_t>(std::ceil((std::max)(0.0, mean - reach)));
    while (rank > 0 && !rejects(rank - 1, trials)) --rank;
    while (static_cast<double>(rank) < mean && rejects(rank, trials)) ++rank;
    return rank;
  }

  static constexpr std::size_t remembered = 256;

  Probability chance_;
  double log_level_;
  std::array<Prior, 2> priors_;
  std::array<std::pair<std::size_t, std::size_t>, remembered> known_{};  ///< Trials, and a rank.
};

}  // namespace isobandit::detail
