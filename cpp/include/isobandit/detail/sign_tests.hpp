#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "isobandit/detail/binomial.hpp"
#include "isobandit/detail/windows.hpp"

namespace isobandit::detail {

/// One-sided sign tests on windows of every scale, whose chances of error sum to at most alpha.
/// They depend on x alone.
class SignTests {
 public:
  SignTests(const std::vector<double>& x, Chance below, double alpha) : groups_(x) {
    for (const Scale scale : scales_up_to(x.size())) {
      // Skip a scale if even the minima of its windows would use up alpha between them.
      const std::size_t windows =
          std::min(groups_.count(), ((x.size() - scale.length) / scale.stride()) + 1);
      const double least_error = std::pow(below.no, static_cast<double>(scale.limit - 1));
      if (least_error * static_cast<double>(windows) <= alpha) add(scale);
    }
    calibrate(below, alpha);
  }

  /// Calls visit(window, rank) in order of the windows' ends. Each test says that the quantile at
  /// the window's right end is at least its rank-th smallest value.
  template <class Visitor>
  void for_each(Visitor visit) const {
    struct Stream {
      Window window = {};
      WindowCursor cursor;
      const Family* family = nullptr;
    };
    std::vector<Stream> streams;  // Sorted by the end of the next window, which is soonest last.
    const auto advance = [&streams] {
      const auto window = streams.back().cursor.next();
      if (!window) return streams.pop_back();
      streams.back().window = *window;
      for (std::size_t i = streams.size() - 1; i > 0 && streams[i - 1].window.end < window->end;
           --i) {
        std::swap(streams[i - 1], streams[i]);
      }
    };
    for (const Family& family : families_) {
      if (std::all_of(family.sizes.begin(), family.sizes.end(), is_idle)) continue;
      streams.push_back({{}, WindowCursor(groups_, family.scale), &family});
      advance();
    }
    while (!streams.empty()) {
      const Stream& stream = streams.back();
      const std::vector<Size>& sizes = stream.family->sizes;
      visit(stream.window,
            std::lower_bound(sizes.begin(), sizes.end(), stream.window.size())->rank);
      advance();
    }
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
    WindowCursor cursor(groups_, scale);
    while (const auto window = cursor.next()) {
      auto size = std::lower_bound(family.sizes.begin(), family.sizes.end(), window->size());
      if (size == family.sizes.end() || size->rows != window->size()) {
        size = family.sizes.insert(size, {window->size()});
      }
      ++size->windows;
      ++family.windows;
    }
    if (family.windows > 0) families_.push_back(std::move(family));
  }

  /// Gives each scale an equal share of alpha. Binomial tails are discrete and leave some unspent,
  /// so it then raises ranks, in the order in which larger shares would, while they fit.
  void calibrate(Chance below, double alpha) {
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
