#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/betting.hpp"

namespace isobandit::detail {

/// The scores of the clusters in one window of visits. Each visit has a value in [0, 1], and a
/// cluster scores the mean of its own.
class ClusterScores {
 public:
  explicit ClusterScores(const Visits& visits)
      : links_(visits.size()),
        accompanied_(visits.size()),
        repeaters_(visits.clusters + 1),
        accounts_(visits.clusters) {
    std::vector<std::uint32_t> after_latest(visits.clusters);
    for (std::uint32_t visit = 0; visit < visits.size(); ++visit) {
      const std::uint32_t cluster = visits.cluster[visit];
      links_[visit] = {cluster, after_latest[cluster], never};
      if (after_latest[cluster] > 0) links_[after_latest[cluster] - 1].next = visit;
      after_latest[cluster] = visit + 1;
    }
  }

  /// Moves to a window. `values` are by visit.
  void read(Window window, const std::vector<double>& values) {
    window_ = window;
    const std::size_t accompanied = add_lone_visits(values);
    add_repeaters(accompanied, values);
    terms_ = static_cast<double>(window.size());
    greatest_ = sums_.plain;
  }

  /// Lowers the value of one of the window's visits.
  void lower(std::size_t visit, double from, double to) {
    const Link link = links_[visit];
    if (!link.is_alone_in(window_)) {
      Account& account = accounts_[link.cluster];
      const double before = account.score();
      account.total -= from - to;
      from = before;
      to = account.score();
    }
    sums_.plain -= from - to;
    sums_.squared -= (from * from) - (to * to);
    ++terms_;
  }

  /// No bet on the scores has less wealth than it has on this.
  [[nodiscard]] Tally tally() const {
    // Each term may have rounded a few times. Erring towards a low sum and high squares is safe.
    const double slack = 4 * std::numeric_limits<double>::epsilon() * terms_ * greatest_;
    return poorest_tally(sums_.count, sums_.plain - slack, sums_.squared + slack);
  }

 private:
  static constexpr std::uint32_t never = (std::numeric_limits<std::uint32_t>::max)();

  /// A visit's place among those of its cluster.
  struct Link {
    std::uint32_t cluster;
    std::uint32_t after_previous;  ///< 0 for the first.
    std::uint32_t next;

    [[nodiscard]] bool is_first_in(Window window) const { return after_previous <= window.begin; }
    [[nodiscard]] bool is_alone_in(Window window) const {
      const auto is_first = static_cast<unsigned>(is_first_in(window));
      const auto is_last = static_cast<unsigned>(next >= window.end);
      return (is_first & is_last) != 0;
    }
  };
  struct Account {
    double total = 0;
    double visits = 0;

    [[nodiscard]] double score() const { return total / visits; }
  };
  struct Sums {
    double count = 0;
    double plain = 0;
    double squared = 0;

    void add(double score) {
      plain += score;
      squared += score * score;
    }
  };

  /// Whether a visit is alone, or first, can be a coin's toss. So the loops below do not branch on
  /// it: they multiply by this, and keep an entry of a list by stepping past it.
  static double one_if(bool condition) {
    static constexpr std::array<double, 2> numbers{0, 1};
    return numbers[static_cast<std::size_t>(condition)];
  }

  /// In a short window most visits are their cluster's only one, and need no far reach into memory.
  /// It lists the others, and returns how many they are.
  std::size_t add_lone_visits(const std::vector<double>& values) {
    const Window window = window_;
    Sums sums;
    std::size_t accompanied = 0;
    for (std::size_t visit = window.begin; visit < window.end; ++visit) {
      const bool is_alone = links_[visit].is_alone_in(window);
      sums.add(values[visit] * one_if(is_alone));
      accompanied_[accompanied] = static_cast<std::uint32_t>(visit);
      accompanied += static_cast<std::size_t>(!is_alone);
    }
    sums.count = static_cast<double>(window.size() - accompanied);
    sums_ = sums;
    return accompanied;
  }

  void add_repeaters(std::size_t accompanied, const std::vector<double>& values) {
    std::size_t repeaters = 0;
    for (std::size_t k = 0; k < accompanied; ++k) {
      const std::size_t visit = accompanied_[k];
      const Link link = links_[visit];
      const bool is_first = link.is_first_in(window_);
      repeaters_[repeaters] = link.cluster;
      repeaters += static_cast<std::size_t>(is_first);
      const double kept = one_if(!is_first);
      Account& account = accounts_[link.cluster];
      account = {(account.total * kept) + values[visit], (account.visits * kept) + 1};
    }
    Sums sums = sums_;
    for (std::size_t k = 0; k < repeaters; ++k) sums.add(accounts_[repeaters_[k]].score());
    sums.count += static_cast<double>(repeaters);
    sums_ = sums;
  }

  std::vector<Link> links_;
  std::vector<std::uint32_t> accompanied_;  ///< The window's visits that are not alone,
  std::vector<std::uint32_t> repeaters_;    ///< and their clusters.
  std::vector<Account> accounts_;           ///< By cluster. Only the repeaters' are current.
  Window window_{0, 0};
  Sums sums_;
  double terms_ = 0;     ///< That have entered the sums,
  double greatest_ = 0;  ///< which have never been more than this.
};

}  // namespace isobandit::detail
