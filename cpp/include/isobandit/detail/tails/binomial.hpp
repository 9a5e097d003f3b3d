#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "isobandit/detail/tails/precision.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

inline constexpr double half_log_two_pi = 0.91893853320467274;

/// log Gamma(z) less Stirling's (z - 1/2) log z - z + log sqrt(2 pi), to about 1e-12. The series is
/// 6.1.41 of Abramowitz and Stegun; a small z is first raised by Gamma(z + 1) = z Gamma(z).
inline double stirling_remainder(double z) {
  double shifted = z;
  double product = 1;
  while (shifted < 10) product *= shifted++;
  const double r = 1 / (shifted * shifted);
  const double series = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / shifted;
  if (shifted == z) return series;
  return series + ((shifted - 0.5) * std::log(shifted)) - ((z - 0.5) * std::log(z)) -
         (shifted - z) - std::log(product);
}

/// A probability and its complement, kept apart so that swapping them loses nothing.
struct Probability {
  double yes;
  double no;

  [[nodiscard]] Probability swapped() const { return {no, yes}; }
};

/// count log(count / expected) + expected - count. It is small where the two are close.
inline double deviance(double count, double expected) {
  const double excess = count - expected;
  const double log_ratio = std::abs(excess) < expected / 2 ? std::log1p(excess / expected)
                                                           : std::log(count) - std::log(expected);
  return (count * log_ratio) - excess;
}

/// log(p^a q^b / Beta(a, b)), for a, b > 0 and q = 1 - p. With Stirling's formula for each gamma
/// function the large terms cancel on paper and leave two deviances, as in Loader, "Fast and
/// accurate computation of binomial probabilities" (2000).
inline double log_beta_kernel(double a, double b, Probability chance) {
  const double n = a + b;
  return (std::log(a / n * b) / 2) - half_log_two_pi - deviance(a, n * chance.yes) -
         deviance(b, n * chance.no) + stirling_remainder(n) - stirling_remainder(a) -
         stirling_remainder(b);
}

/// log P(Binomial(trials, chance) = count).
inline double log_binomial_mass(double count, double trials, Probability chance) {
  if (count == 0) return trials * std::log(chance.no);
  if (count == trials) return trials * std::log(chance.yes);
  const double rest = trials - count;
  return log_beta_kernel(count, rest, chance) - std::log(count / trials * rest);
}

/// P(X >= count) / P(X = count) for X ~ Binomial(trials, chance), with 0 < count <= trials.
///
/// It is the continued fraction of the incomplete beta function (Abramowitz and Stegun, 26.5.8), by
/// Lentz's method. A few standard deviations out it takes tens of steps, whatever the trials.
inline double tail_over_mass(double count, double trials, Probability chance) {
  const auto fraction = [trials](double a, Probability p) {
    const double b = trials + 1 - a;
    const auto off_zero = [](double value) { return std::abs(value) < tiny ? tiny : value; };
    constexpr double tolerance = 1e-14;
    double above = 1;
    double below = 1 / off_zero(1 - ((a + b) * p.yes / (a + 1)));
    double value = below;
    const auto extend = [&](double numerator) {
      below = 1 / off_zero(1 + (numerator * below));
      above = off_zero(1 + (numerator / above));
      value *= above * below;
    };
    for (std::size_t step = 1; static_cast<double>(step) < b; ++step) {
      const auto m = static_cast<double>(step);
      const double last = value;
      extend(m * (b - m) * p.yes / ((a + (2 * m) - 1) * (a + (2 * m))));
      extend(-(a + m) * (a + b + m) * p.yes / ((a + (2 * m)) * (a + (2 * m) + 1)));
      if (!(std::abs(value - last) > tolerance * value)) break;
    }
    return p.no * value;
  };
  if (count >= trials * chance.yes) return fraction(count, chance);
  const double lower = fraction(trials - count, chance.swapped());
  return std::exp(-log_binomial_mass(count, trials, chance)) - lower + 1;
}

/// By Bernstein's inequality, the mass below this count is lost in rounding `level`.
inline std::size_t first_count_that_matters(std::size_t trials, Probability chance, double level) {
  const auto n = static_cast<double>(trials);
  const double depth = negligible_nats - std::log((std::max)(level, tiny));
  const double reach = std::sqrt(2 * n * chance.yes * chance.no * depth) + (2 * depth / 3);
  return static_cast<std::size_t>((std::max)(0.0, (n * chance.yes) - reach));
}

/// Walks up the lower tail of Binomial(trials, chance): `tail()` is P(X < `rank()`).
class BinomialTail {
 public:
  /// Starts at the highest rank whose tail is at most `level`.
  BinomialTail(std::size_t trials, Probability chance, double level)
      : trials_(trials),
        log_odds_(std::log(chance.yes) - std::log(chance.no)),
        rank_(first_count_that_matters(trials, chance, level)) {
    if (static_cast<double>(trials) * chance.yes * chance.no > far_to_walk) leap(chance, level);
    log_mass_ = log_binomial_mass(static_cast<double>(rank_), static_cast<double>(trials), chance);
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
  static constexpr double far_to_walk = 1e4;  ///< A variance.

  /// Bisects the ranks below the mean.
  void leap(Probability chance, double level) {
    const auto n = static_cast<double>(trials_);
    for (auto beyond = static_cast<std::size_t>(n * chance.yes); beyond > rank_ + 1;) {
      const std::size_t rank = (rank_ + beyond) / 2;
      const double misses = n - static_cast<double>(rank - 1);
      const double tail = std::exp(log_binomial_mass(misses, n, chance.swapped())) *
                          tail_over_mass(misses, n, chance.swapped());
      if (tail <= level) {
        rank_ = rank;
        tail_ = tail;
      } else {
        beyond = rank;
      }
    }
  }

  std::size_t trials_;
  double log_odds_;
  std::size_t rank_;
  double log_mass_ = 0;  ///< Of X = rank.
  double tail_ = 0;
};

}  // namespace isobandit::detail
