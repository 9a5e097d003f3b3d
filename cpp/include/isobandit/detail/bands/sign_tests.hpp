#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/binomial.hpp"

namespace isobandit::detail {

/// One-sided sign tests on windows of every scale, whose chances of error sum to at most alpha.
/// They depend on x alone.
class SignTests {
 public:
  SignTests(const std::vector<double>& x, Probability below, double alpha,
            const std::vector<double>& counts = {})
      : groups_(x, counts) {
    for (const Scale scale : scales_up_to(groups_.rows())) {
      if (scale.can_test(groups_, below.no, alpha)) add(scale);
    }
    calibrate(below, alpha);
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
      return std::lower_bound(known.begin(), known.end(), groups_.size_of(window))->rank;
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
    std::size_t windows = 0;
    std::size_t rank = 0;

    bool operator<(std::size_t other) const { return rows < other; }
  };
  struct Family {
    Scale scale;
    std::size_t windows = 0;
    std::vector<Size> sizes = {};
  };

  static bool is_idle(const Size& size) { return size.rank == 0; }

  void add(Scale scale) {
    Family family{scale};
    count_windows(groups_, scale, [&](std::size_t rows, std::size_t windows) {
      auto size = std::lower_bound(family.sizes.begin(), family.sizes.end(), rows);
      if (size == family.sizes.end() || size->rows != rows)
        size = family.sizes.insert(size, {rows});
      size->windows += windows;
      family.windows += windows;
    });
    if (family.windows > 0) families_.push_back(std::move(family));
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
};

}  // namespace isobandit::detail
