#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/order_statistics.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/betting.hpp"
#include "isobandit/detail/tails/precision.hpp"

namespace isobandit::detail {

/// One arm's rows, turned so that those to the left of a place can show that its curve is above a
/// value there. The same rows turned half a circle can show that it is below.
class Flank {
 public:
  static constexpr std::array<std::size_t, 5> lengths{2, 4, 8, 16, 32};  ///< In cells.
  using Windows = std::array<Window, lengths.size()>;                    ///< With one end.

  /// `x` rises, and so does the curve. For a quantile, a row exceeds it with `chance_above` at
  /// most. For a mean there is no such chance, and y is in [0, 1].
  Flank(std::vector<double> x, std::vector<double> y, std::optional<double> chance_above)
      : x_(std::move(x)), y_(std::move(y)), chance_above_(chance_above) {
    if (!chance_above) tallies_.emplace(y_);
  }

  [[nodiscard]] const std::vector<double>& y() const { return y_; }

  /// The rows at `edge(0)`, and those before it but past `edge(length)`, for each length.
  template <class Edge>
  [[nodiscard]] Windows windows(const Edge& edge) const {
    const auto [first, end] = std::equal_range(x_.begin(), x_.end(), edge(0));
    Windows result{};
    for (std::size_t i = 0; i < lengths.size(); ++i) {
      const auto begin = std::upper_bound(x_.begin(), first, edge(lengths[i]));
      result[i] = {static_cast<std::size_t>(begin - x_.begin()),
                   static_cast<std::size_t>(end - x_.begin())};
    }
    return result;
  }

  /// The log of an e-value against "the curve is at most q". It falls as q rises, but a quarter of
  /// the stake is kept, so that one arm's losses cannot undo all of the other's evidence.
  [[nodiscard]] double log_evidence(const Windows& windows, double q) const {
    std::array<double, lengths.size()> logs{};
    for_each_tally(windows, q, [&](std::size_t i, Tally tally, double mu) {
      logs[i] = log_mixed_wealth(tally, mu);
    });
    const double staked = log_mean_exp(logs);
    constexpr double kept = 0.25;
    if (staked > negligible_nats) return staked + std::log(1 - kept);
    return std::log(kept + ((1 - kept) * std::exp(staked)));
  }

  /// A cheap upper bound on `log_evidence`.
  [[nodiscard]] double most_log_evidence(const Windows& windows, double q) const {
    double most = 0;
    for_each_tally(windows, q, [&](std::size_t /*i*/, Tally tally, double mu) {
      most = (std::max)(most, tally.best_log_wealth(mu));
    });
    return most;
  }

 private:
  template <class Visitor>
  void for_each_tally(const Windows& windows, double q, const Visitor& visit) const {
    std::size_t above = 0;
    std::size_t counted_from = windows[0].end;
    for (std::size_t i = 0; i < windows.size(); ++i) {
      if (chance_above_) {
        above += count_above({y_.data() + windows[i].begin, counted_from - windows[i].begin}, q);
        counted_from = windows[i].begin;
        const Tally signs{static_cast<double>(windows[i].size()), static_cast<double>(above)};
        visit(i, signs, *chance_above_);
      } else if (tallies_) {
        visit(i, (*tallies_)(windows[i]), q);
      }
    }
  }

  std::vector<double> x_;
  std::vector<double> y_;
  std::optional<double> chance_above_;
  std::optional<RunningTallies> tallies_;
};

}  // namespace isobandit::detail
