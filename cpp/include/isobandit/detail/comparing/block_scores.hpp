#pragma once

// Betting against "a less b is at most the shift, like for like". Blocks' scores are independent
// and at least -1. If their means average at most 0, the product of 1 + bet * score has a mean of
// at most 1, by the inequality of arithmetic and geometric means. So has any average of products.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "isobandit/detail/comparing/blocks.hpp"
#include "isobandit/detail/tails/betting.hpp"
#include "isobandit/range.hpp"

namespace isobandit::detail {

class BlockScores {
 public:
  /// For the median, or for the mean if there is a range. Gaps of a mean are shares of that range.
  BlockScores(const Blocks& blocks, std::optional<Range> mean_in, double level)
      : is_mean_(mean_in.has_value()) {
    blocks.for_each([&](Blocks::Block block) {
      if (mean_in) {
        gaps_.push_back(mean_share(block.a, *mean_in) - mean_share(block.b, *mean_in));
      } else {
        for (const double a : block.a) {
          for (const double b : block.b) gaps_.push_back(a - b);
        }
      }
      ends_.push_back(gaps_.size());
      weights_.push_back(static_cast<double>(block.a.size() * block.b.size()) /
                         static_cast<double>(block.a.size() + block.b.size()));
    });
    choose_bets(level);
  }

  /// Of each pair, or for a mean of each block.
  [[nodiscard]] const std::vector<double>& gaps() const { return gaps_; }

  void swap_arms() {
    for (double& gap : gaps_) gap = -gap;
  }

  [[nodiscard]] double total(double shift) const {
    double sum = 0;
    for (std::size_t block = 0; block < ends_.size(); ++block) sum += score(block, shift);
    return sum;
  }

  /// It never rises with the shift.
  [[nodiscard]] double log_wealth(double shift) const {
    constexpr std::size_t between_logs = 128;  // A product of so many factors stays in range.
    std::vector<double> logs(bets_.size());
    std::vector<double> products;
    for (std::size_t first = 0; first < ends_.size(); first += between_logs) {
      products.assign(bets_.size(), 1);
      for (std::size_t block = first; block < (std::min)(first + between_logs, ends_.size());
           ++block) {
        const double won = score(block, shift);
        for (std::size_t i = 0; i < bets_.size(); ++i) products[i] *= 1 + (bets_[i] * won);
      }
      for (std::size_t i = 0; i < bets_.size(); ++i) logs[i] += std::log(products[i]);
    }
    return log_mean_exp(logs);
  }

 private:
  static double mean_share(Values y, Range range) {
    double sum = 0;
    for (const double value : y) sum += range.to_share(value);
    return sum / static_cast<double>(y.size());
  }

  /// Bets fall in ratio sqrt(2), down to the best one for the noisiest scores that there can be.
  void choose_bets(double level) {
    double heaviest = 0;
    for (const double weight : weights_) heaviest = (std::max)(heaviest, weight);
    double variance = 0;
    for (double& weight : weights_) {
      weight /= heaviest;
      variance += weight * weight;
    }
    const double least = std::sqrt(-2 * std::log(level) / variance);
    while (bets_.back() > least) bets_.push_back(bets_.back() / std::sqrt(2.0));
  }

  [[nodiscard]] double score(std::size_t block, double shift) const {
    if (is_mean_) return weights_[block] * (gaps_[block] - shift) / (1 + std::abs(shift));
    const std::size_t begin = block == 0 ? 0 : ends_[block - 1];
    std::size_t reach = 0;
    for (std::size_t i = begin; i < ends_[block]; ++i) reach += gaps_[i] >= shift ? 1U : 0U;
    const auto pairs = static_cast<double>(ends_[block] - begin);
    return weights_[block] * ((2 * static_cast<double>(reach)) - pairs) / pairs;
  }

  static constexpr double boldest_bet = 0.95;

  bool is_mean_;
  std::vector<double> gaps_;
  std::vector<std::size_t> ends_;  ///< Of each block's gaps.
  std::vector<double> weights_;
  std::vector<double> bets_{boldest_bet};
};

}  // namespace isobandit::detail
