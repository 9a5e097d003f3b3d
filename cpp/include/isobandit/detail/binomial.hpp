#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Stirling's series, good to about 1e-12. std::lgamma writes a global, so threads cannot share it.
inline double log_gamma(double z) {
  double product = 1;
  while (z < 10) product *= z++;
  const double r = 1 / (z * z);
  const double series = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / z;
  constexpr double half_log_two_pi = 0.91893853320467274;
  return ((z - 0.5) * std::log(z)) - z + half_log_two_pi + series - std::log(product);
}

inline double log_beta(double a, double b) {
  return log_gamma(a) + log_gamma(b) - log_gamma(a + b);
}

/// A probability and its complement, kept apart so that swapping them loses nothing.
struct Chance {
  double yes;
  double no;

  [[nodiscard]] Chance swapped() const { return {no, yes}; }
};

/// Walks up the lower tail of Binomial(trials, chance): `tail()` is P(X < `rank()`).
class BinomialTail {
 public:
  /// Starts at the highest rank whose tail is at most `level`.
  BinomialTail(std::size_t trials, Chance chance, double level)
      : trials_(trials), log_odds_(std::log(chance.yes) - std::log(chance.no)) {
    // By Bernstein's inequality, the mass below the first rank is lost in rounding `level`.
    const auto n = static_cast<double>(trials);
    const double depth = 40 - std::log(std::max(level, 1e-300));
    const double reach = std::sqrt(2 * n * chance.yes * chance.no * depth) + (2 * depth / 3);
    const double k = std::floor(std::max(0.0, (n * chance.yes) - reach));
    rank_ = static_cast<std::size_t>(k);
    log_mass_ =
        (k * log_odds_) + (n * std::log(chance.no)) - std::log(n + 1) - log_beta(k + 1, n - k + 1);
    while (next_tail() <= level) advance();
  }

  [[nodiscard]] std::size_t rank() const { return rank_; }
  [[nodiscard]] double tail() const { return tail_; }
  [[nodiscard]] double next_tail() const {
    return rank_ < trials_ ? tail_ + std::exp(log_mass_) : infinity;
  }

  void advance() {
    tail_ = next_tail();
    log_mass_ +=
        log_odds_ + std::log(static_cast<double>(trials_ - rank_) / static_cast<double>(rank_ + 1));
    ++rank_;
  }

 private:
  std::size_t trials_;
  double log_odds_;
  std::size_t rank_ = 0;
  double log_mass_ = 0;  ///< Of X = rank.
  double tail_ = 0;
};

/// The time-uniform counterpart of `BinomialTail::rank`, from the martingale that mixes likelihood
/// ratios over a Beta prior of mean `chance` and the given `strength`.
///
/// By Ville's inequality, with probability 1 - level a Bernoulli sequence never has fewer successes
/// than this rank, nor fewer failures than the rank for the swapped chance.
inline std::size_t mixture_rank(std::size_t trials, Chance chance, double strength, double level) {
  const auto n = static_cast<double>(trials);
  const double a = strength * chance.yes;
  const double b = strength * chance.no;
  const double log_yes = std::log(chance.yes);
  const double log_no = std::log(chance.no);
  const double bar = log_gamma(a + b + n) + log_beta(a, b) - std::log(level);
  const auto rejects = [&](std::size_t successes) {
    const auto k = static_cast<double>(successes);
    return log_gamma(a + k) + log_gamma(b + n - k) - (k * log_yes) - ((n - k) * log_no) >= bar;
  };
  // The martingale is log-convex in the count and at most 1 at its mean, so it rejects the counts
  // below some rank. The Gaussian mixture's boundary is within a few steps of it.
  const double mean = n * chance.yes;
  const double reach = std::sqrt(chance.yes * chance.no * (n + strength) *
                                 (std::log1p(n / strength) - (2 * std::log(level))));
  auto rank = static_cast<std::size_t>(std::ceil(std::max(0.0, mean - reach)));
  while (rank > 0 && !rejects(rank - 1)) --rank;
  while (static_cast<double>(rank) < mean && rejects(rank)) ++rank;
  return rank;
}

}  // namespace isobandit::detail
