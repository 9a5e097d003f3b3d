#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/betting.hpp"

namespace isobandit::detail {

/// The scores of the clusters that have rows in one window. Each row has a value in [0, 1]. A visit
/// scores the mean of its rows' values, and a cluster the mean of its visits' scores.
class ClusterScores {
 public:
  explicit ClusterScores(const Visits& visits)
      : visits_(visits), accounts_(visits.clusters), members_(visits.clusters + 1) {}

  /// Moves to a window, in which a row has value_of(row).
  template <class ValueOf>
  void read(Window window, const ValueOf& value_of) {
    for (std::size_t k = 0; k < present_; ++k) accounts_[members_[k]] = {};
    std::size_t present = 0;
    for (std::size_t row = window.begin; row < window.end; ++row) {
      const std::uint32_t cluster = visits_.cluster[row];
      Account& account = accounts_[cluster];
      members_[present] = cluster;  // It stays only if it is new. A branch would be a coin's toss.
      present += static_cast<std::size_t>(account.visits == 0);
      account.total += visits_.share[row] * value_of(row);
      account.visits += visits_.share[row];
    }
    present_ = present;
    add_up(window.size());
  }

  /// Lowers the value of one of the window's rows from 1 to 0.
  void withdraw(std::size_t row) {
    Account& account = accounts_[visits_.cluster[row]];
    const double before = account.score();
    account.total -= visits_.share[row];
    const double after = account.score();
    sum_ += after - before;
    squares_ += (after * after) - (before * before);
  }

  /// No bet on the scores has less wealth than it has on this.
  [[nodiscard]] Tally tally() const {
    return poorest_tally(static_cast<double>(present_), sum_, squares_);
  }

 private:
  struct Account {
    double total = 0;
    double visits = 0;

    [[nodiscard]] double score() const { return total / visits; }
  };

  void add_up(std::size_t rows) {
    double sum = 0;
    double squares = 0;
    for (std::size_t k = 0; k < present_; ++k) {
      const double score = accounts_[members_[k]].score();
      sum += score;
      squares += score * score;
    }
    // A row rounds a few times, here and when it is withdrawn. A low sum and high squares are safe.
    constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
    const double slack = static_cast<double>(rows) * rounding;
    sum_ = sum * (1 - slack);
    squares_ = squares * (1 + slack);
  }

  const Visits& visits_;
  std::vector<Account> accounts_;       ///< By cluster. Those with no row in the window are empty.
  std::vector<std::uint32_t> members_;  ///< The first `present_` are the others.
  std::size_t present_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

}  // namespace isobandit::detail
