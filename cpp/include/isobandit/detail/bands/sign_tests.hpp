#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/binomial.hpp"

namespace isobandit::detail {

/// The windows that have the first claim on alpha.
enum class Favoured : std::uint8_t { none, single_x };

/// One-sided sign tests on windows of every scale, whose chances of error sum to at most alpha.
/// They depend on x alone.
class SignTests {
 public:
  SignTests(const std::vector<double>& x, Probability below, double alpha,
            const std::vector<double>& counts = {}, Favoured favoured = Favoured::none)
      : groups_(x, counts) {
    if (favoured == Favoured::single_x) favour_single_x(below, alpha);
    for (const Scale scale : scales_up_to(groups_.rows())) {
      const bool may_be_favoured = scale.limit > fewest_favoured_;
      if (may_be_favoured || scale.can_test(groups_, below.no, alpha)) add(scale);
    }
    calibrate(below, (std::max)(alpha - calibrate_favoured(below), 0.0));
  }

  /// Calls visit(window, rank) in order of the windows' ends. Each test says that the quantile at
  /// the window's right end is at least its rank-th smallest value.
  template <class Visitor>
  void for_each(Visitor visit) const {
    for_each(Sieve{[](Window) {}, [](Window, std::size_t) { return true; }}, visit);
  }

  /// The same for the tests that `sieve.keeps(window, rank)`.
  template <class AnySieve, class Visitor>
  void for_each(const AnySieve& sieve, Visitor visit) const {
    std::vector<Scale> scales;
    std::vector<const std::vector<Size>*> sizes;
    for (const Family& family : families_) {
      if (std::all_of(family.sizes.begin(), family.sizes.end(), is_idle)) continue;
      scales.push_back(family.scale);
      sizes.push_back(&family.sizes);
    }
    const auto rank_of = [&](Window window, std::size_t scale) {
      const std::vector<Size>& known = *sizes[scale];
      if (known.size() == 1) return known[0].rank;
      return std::lower_bound(known.begin(), known.end(), size_of(window))->rank;
    };
    const auto keeps = [&](Window window, std::size_t scale) {
      return sieve.keeps(window, rank_of(window, scale));
    };
    for_each_window(
        groups_, scales, Sieve{sieve.advance, keeps},
        [&](Window window, std::size_t scale) { visit(window, rank_of(window, scale)); });
  }

 private:
  /// The windows of one size, which share a test.
  struct Size {
    std::size_t rows;
    bool is_favoured;
    std::size_t windows = 0;
    std::size_t rank = 0;

    bool operator<(const Size& other) const {
      return std::tie(rows, is_favoured) < std::tie(other.rows, other.is_favoured);
    }
  };
  struct Family {
    Scale scale;
    std::size_t windows = 0;
    std::vector<Size> sizes = {};
  };

  static bool is_idle(const Size& size) { return size.rank == 0; }

  [[nodiscard]] Size size_of(Window window) const {
    const std::size_t rows = groups_.size_of(window);
    return {rows, rows >= fewest_favoured_ && groups_.around(window.begin).end == window.end};
  }

  /// Picks as many x as can each give a bound, if they share alpha equally: those with most rows.
  void favour_single_x(Probability below, double alpha) {
    std::vector<std::size_t> sizes;
    for (std::size_t row = 0; row < groups_.listed(); row = groups_.around(row).end) {
      sizes.push_back(groups_.size_of(groups_.around(row)));
    }
    std::sort(sizes.begin(), sizes.end(), std::greater());
    for (std::size_t count = 1; count <= sizes.size(); ++count) {
      const std::size_t rows = sizes[count - 1];
      if (count < sizes.size() && sizes[count] == rows) continue;
      const double level = alpha / static_cast<double>(count);
      if (BinomialTail(rows, below, level).rank() == 0) return;
      fewest_favoured_ = rows;
      favoured_level_ = level;
    }
  }

  void add(Scale scale) {
    Family family{scale};
    count_windows(groups_, scale, [&](Window window, std::size_t windows) {
      const Size wanted = size_of(window);
      auto size = std::lower_bound(family.sizes.begin(), family.sizes.end(), wanted);
      if (size == family.sizes.end() || wanted < *size) size = family.sizes.insert(size, wanted);
      size->windows += windows;
      family.windows += windows;
    });
    if (family.windows > 0) families_.push_back(std::move(family));
  }

  /// Sets the ranks of the favoured windows, and returns the chance that any of them errs.
  double calibrate_favoured(Probability below) {
    double spent = 0;
    for (Family& family : families_) {
      for (Size& size : family.sizes) {
        if (!size.is_favoured) continue;
        const BinomialTail binomial(size.rows, below, favoured_level_);
        size.rank = binomial.rank();
        spent += binomial.tail() * static_cast<double>(size.windows);
      }
    }
    return spent;
  }

  /// Gives each scale an equal share of alpha. Binomial tails are discrete and leave some unspent,
  /// so it then raises ranks, in the order in which larger shares would, while they fit.
  void calibrate(Probability below, double alpha) {
    struct Test {
      Size* size;
      double share;
      BinomialTail binomial;
    };
    std::vector<Test> tests;
    using Offer = std::pair<double, std::size_t>;
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> cheapest;
    double spent = 0;
    for (Family& family : families_) {
      const double share = 1 / static_cast<double>(families_.size() * family.windows);
      for (Size& size : family.sizes) {
        if (size.is_favoured) continue;
        const BinomialTail binomial(size.rows, below, alpha * share);
        spent += binomial.tail() * static_cast<double>(size.windows);
        cheapest.emplace(binomial.next_tail() / share, tests.size());
        tests.push_back({&size, share, binomial});
      }
    }
    while (!cheapest.empty()) {
      const std::size_t index = cheapest.top().second;
      cheapest.pop();
      auto& [size, share, binomial] = tests[index];
      const double cost =
          (binomial.next_tail() - binomial.tail()) * static_cast<double>(size->windows);
      if (spent + cost <= alpha) {
        spent += cost;
        binomial.advance();
        cheapest.emplace(binomial.next_tail() / share, index);
      }
      size->rank = binomial.rank();
    }
  }

  TieGroups groups_;
  std::vector<Family> families_;
  std::size_t fewest_favoured_ = (std::numeric_limits<std::size_t>::max)();  ///< Rows at one x.
  double favoured_level_ = 0;
};

}  // namespace isobandit::detail
