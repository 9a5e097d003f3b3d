#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/curves.hpp"
#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/bands/sign_tests.hpp"
#include "isobandit/detail/convex/convex_rows.hpp"
#include "isobandit/detail/rows/order_statistics.hpp"

namespace isobandit::detail {

/// At least `rank` of the rows [begin, end) lie on one side of the curve.
struct SignTest {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::size_t rank = 0;
};

/// `SignBand`'s tests of one side, applied to any values in place of y.
class Prober {
 public:
  struct Bound {
    double value;
    SignTest test;  ///< That which binds. Its rank is 0 if none does.
  };

  Prober(const ConvexRows& rows, double tau, double alpha, Side side, Favoured favoured)
      : rows_(rows), seen_(rows.size() + 1) {
    const bool is_upper = side == Side::upper;
    const Probability below{tau, 1 - tau};
    const SignTests source = is_upper ? SignTests(turned(rows.x), below.swapped(), alpha,
                                                  reversed(rows.weights), favoured)
                                      : SignTests(rows.x, below, alpha, rows.weights, favoured);
    source.for_each([&](Window window, std::size_t rank) {
      if (is_upper) window = {rows.size() - window.end, rows.size() - window.begin};
      if (rank > 0)
        tests_.push_back({static_cast<std::uint32_t>(window.begin),
                          static_cast<std::uint32_t>(window.end), rank});
    });
  }

  [[nodiscard]] const std::vector<SignTest>& tests() const { return tests_; }

  /// The greatest of `floor` and, over the tests, the rank-th smallest of value(row) in the window.
  /// `hints` are tests that are likely to bind.
  template <class Value>
  Bound operator()(const Value& value, double floor, std::initializer_list<SignTest> hints) {
    Bound best{floor, {}};
    for (const SignTest test : hints) raise(best, test, value);
    // The bound only rises, so a test that has passed need not be seen again.
    Window unsettled{0, rows_.size()};
    for (const auto* open = &tests_; !open->empty(); open = &failing_) {
      count_up_to(best.value, unsettled, value);
      raise(best, keep_failing(*open, unsettled), value);
    }
    return best;
  }

 private:
  /// Rows added to a test's size when its lack is ranked, so that a tiny test does not come first.
  /// It bears on the speed alone.
  static constexpr std::size_t damping = 8;

  template <class Value>
  void count_up_to(double level, Window window, const Value& value) {
    const auto count = [&](const auto& weight) {
      std::size_t seen = 0;
      seen_[window.begin] = seen;
      for (std::size_t i = window.begin; i < window.end; ++i) {
        seen += static_cast<std::size_t>(value(i) <= level) * weight(i);
        seen_[i + 1] = seen;
      }
    };
    if (rows_.weights.empty()) return count([](std::size_t) { return std::size_t{1}; });
    count([&](std::size_t i) { return static_cast<std::size_t>(rows_.weights[i]); });
  }

  /// Leaves in `failing_` the tests that are short of rows, and returns the one that is most so.
  SignTest keep_failing(const std::vector<SignTest>& open, Window& span) {
    next_.clear();
    span = {rows_.size(), 0};
    SignTest worst;
    double greatest = 0;
    for (const SignTest test : open) {
      const std::size_t seen = seen_[test.end] - seen_[test.begin];
      if (seen >= test.rank) continue;
      next_.push_back(test);
      span = {std::min<std::size_t>(span.begin, test.begin),
              std::max<std::size_t>(span.end, test.end)};
      const double lack =
          static_cast<double>(test.rank - seen) / static_cast<double>(test.rank + seen + damping);
      if (lack > greatest) {
        greatest = lack;
        worst = test;
      }
    }
    failing_.swap(next_);
    return worst;
  }

  template <class Value>
  void raise(Bound& best, SignTest test, const Value& value) {
    if (test.rank == 0) return;
    values_.resize(test.end - test.begin);
    for (std::size_t k = 0; k < values_.size(); ++k) values_[k] = value(test.begin + k);
    const double found = select(test);
    if (found > best.value) best = {found, test};
  }

  double select(SignTest test) {
    if (rows_.weights.empty()) {
      order_statistics(values_, test.rank - 1, test.rank, pool_);
      return pool_[0];
    }
    counted_.clear();
    for (std::size_t k = 0; k < values_.size(); ++k)
      counted_.emplace_back(values_[k], rows_.weights[test.begin + k]);
    return select_counted(counted_, static_cast<double>(test.rank));
  }

  const ConvexRows& rows_;
  std::vector<SignTest> tests_;
  std::vector<SignTest> failing_;
  std::vector<SignTest> next_;
  std::vector<std::size_t> seen_;  ///< A running count of the rows at or below a level.
  std::vector<double> values_;
  std::vector<double> pool_;
  std::vector<std::pair<double, double>> counted_;
};

/// Keeps putting a new probe between the two neighbours whose `looseness` is greatest.
template <class Probe, class Looseness, class Between>
void refine(std::vector<Probe>& probes, const Looseness& looseness, const Between& between) {
  constexpr int rounds = 128;
  for (int round = 0; round < rounds; ++round) {
    std::size_t place = 0;
    double greatest = 0;
    for (std::size_t j = 1; j < probes.size(); ++j) {
      const double here = looseness(probes[j - 1], probes[j]);
      if (here > greatest) place = j;
      greatest = (std::max)(greatest, here);
    }
    if (place == 0) return;
    const Probe probe = between(probes[place - 1], probes[place]);
    probes.insert(probes.begin() + static_cast<std::ptrdiff_t>(place), probe);
  }
}

/// Rays magnify rounding, so each side moves outwards by this share of the sizes that it adds up.
inline constexpr double rounding_margin = 1e-14;

}  // namespace isobandit::detail
