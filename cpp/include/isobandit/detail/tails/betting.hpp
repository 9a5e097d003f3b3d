#pragma once

// Betting against "these outcomes in [0, 1] have means of at most mu". Staking a share `bet` of
// one's wealth on each in turn multiplies it by 1 + bet (y / mu - 1). If the claim is true the
// wealth is a supermartingale, so by Ville's inequality it ever reaches 1 / level with probability
// at most `level`. Waudby-Smith and Ramdas bound means in this way, in "Estimating means of bounded
// random variables by betting" (arXiv 2010.09686). Our bets are fixed, so the order of rows is
// moot.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numeric>
#include <vector>

#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/precision.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Outcomes of which `hits` equal `prize` and the rest 0.
///
/// The log of a bet's return has a positive third derivative in y. So of all outcomes with a given
/// sum and sum of squares, a tally has the least wealth, and it may stand for any of them.
struct Tally {
  double rows;
  double hits;
  double prize = 1;

  [[nodiscard]] double mean() const { return hits > 0 ? hits * prize / rows : 0; }

  [[nodiscard]] double log_wealth(double bet, double mu) const {
    const double won = hits > 0 ? hits * std::log1p(bet * ((prize / mu) - 1)) : 0;
    return won + ((rows - hits) * std::log1p(-bet));
  }

  /// That of the best bet in hindsight: `rows` times a Kullback-Leibler divergence.
  [[nodiscard]] double best_log_wealth(double mu) const {
    if (mean() <= mu) return 0;
    const double misses = rows - hits;
    const double lost = misses > 0 ? misses * std::log(misses / rows / (1 - (mu / prize))) : 0;
    return (hits * std::log(mean() / mu)) + lost;
  }

  /// Whether that is at least `surprise`. Most tallies fall well short, and a chi-squared distance,
  /// which caps it, shows that with no logarithm.
  [[nodiscard]] bool reaches(double surprise, double mu) const {
    const double excess = mean() - mu;
    if (excess <= 0 || rows * excess * excess < surprise * mu * (prize - mu)) return false;
    return best_log_wealth(mu) >= surprise;
  }
};

/// The tally of outcomes in [0, 1] that have this sum and this sum of squares.
inline Tally poorest_tally(double rows, double sum, double squares) {
  if (sum <= 0 || squares <= 0) return {rows, 0};
  const double prize = (std::min)((std::max)(squares / sum, sum / rows), 1.0);
  return {rows, (std::min)(sum / prize, rows), prize};
}

/// Bets in ratio sqrt(2), from 0.9 down. A fixed menu is what makes wealth valid at all times.
inline constexpr std::size_t longest_menu = 48;
inline constexpr std::array<double, longest_menu> menu_of_bets = [] {
  constexpr double ratio = 0.7071;
  std::array<double, longest_menu> bets{0.9};
  for (std::size_t i = 1; i < longest_menu; ++i) bets[i] = bets[i - 1] * ratio;
  return bets;
}();

/// A unit that is split evenly over the first `size` bets.
struct Menu {
  static constexpr std::size_t usual_size = 16;  ///< Down to 0.005.
  std::size_t size = usual_size;

  /// One that goes down to 1 / sqrt(`rows`), the least bet that so many rows can make pay.
  static Menu for_rows(double rows) {
    Menu menu;
    while (menu.size < longest_menu && menu_of_bets[menu.size - 1] * std::sqrt(rows) > 1) {
      ++menu.size;
    }
    return menu;
  }
};

/// The log of the mean of exp(`logs`).
template <class Logs>
double log_mean_exp(const Logs& logs) {
  const double top = *std::max_element(logs.begin(), logs.end());
  if (top == infinity) return top;
  double sum = 0;
  for (const double log : logs) sum += log > top - negligible_nats ? std::exp(log - top) : 0;
  return top + std::log(sum / static_cast<double>(logs.size()));
}

/// The wealth of the usual menu.
inline double log_mixed_wealth(Tally tally, double mu) {
  std::array<double, Menu::usual_size> logs{};
  for (std::size_t i = 0; i < logs.size(); ++i) logs[i] = tally.log_wealth(menu_of_bets[i], mu);
  return log_mean_exp(logs);
}

/// The tally of any window of outcomes in [0, 1], in O(1).
class RunningTallies {
 public:
  explicit RunningTallies(const std::vector<double>& shares, const std::vector<double>& counts = {})
      : sums_(shares.size() + 1), rows_(counts.size() + 1) {
    for (std::size_t i = 0; i < shares.size(); ++i) {
      const double total = counts.empty() ? shares[i] : shares[i] * counts[i];
      sums_[i + 1] = {sums_[i].plain + total, sums_[i].squared + (total * shares[i])};
      is_binary_ = is_binary_ && (shares[i] == 0 || shares[i] == 1);
    }
    std::partial_sum(counts.begin(), counts.end(), rows_.begin() + 1);
  }

  [[nodiscard]] bool is_binary() const { return is_binary_; }

  [[nodiscard]] Tally operator()(Window window) const {
    const auto listed = static_cast<double>(window.size());
    const double rows = rows_.size() > 1 ? rows_[window.end] - rows_[window.begin] : listed;
    const Sums end = sums_[window.end];
    const double sum = end.plain - sums_[window.begin].plain;
    if (is_binary_) return {rows, sum};
    // Each addition may have rounded. Erring towards a low sum and high squares is always safe.
    const double slack = listed * std::numeric_limits<double>::epsilon();
    const double low_sum = sum - (slack * end.plain);
    const double high_squares = end.squared - sums_[window.begin].squared + (slack * end.squared);
    return poorest_tally(rows, low_sum, high_squares);
  }

 private:
  struct Sums {
    double plain = 0;
    double squared = 0;
  };
  std::vector<Sums> sums_;
  std::vector<double> rows_;  ///< The running sum of the counts.
  bool is_binary_ = true;
};

}  // namespace isobandit::detail
