#pragma once

// A lower bound on the difference of two quantiles, from a sample of each.
//
// Let k of the first sample's rows be truly at or below its quantile, and l of the second's at or
// above its own. These counts are independent binomials, with distribution functions P and Q. Rule
// out the pairs whose P(k) Q(l) is so small that all such pairs together have a chance within the
// level. For the true pair, the difference is at least the first sample's k-th smallest less the
// second's l-th largest. So it is at least the minimum of that over the pairs that are left.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/order_statistics.hpp"
#include "isobandit/detail/tails/binomial.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// The distribution function of a binomial, from where it is no longer 0 in effect. The highest
/// counts are lumped with the least of them, which can only weaken a bound.
class BinomialTable {
 public:
  BinomialTable(std::size_t trials, Probability chance, double level)
      : first_(first_count_that_matters(trials, chance, level)) {
    const auto n = static_cast<double>(trials);
    double mass = std::exp(log_binomial_mass(static_cast<double>(first_), n, chance));
    constexpr double lumped = 1e-4;       // The chance of the highest counts.
    constexpr double imprecise = 1e-280;  // A smaller mass may have lost digits to underflow.
    double sum = 0;
    for (std::size_t count = first_; count < trials && sum < 1 - lumped; ++count) {
      const auto k = static_cast<double>(count);
      if (mass < imprecise) mass = std::exp(log_binomial_mass(k, n, chance));
      sum += mass;
      at_most_.push_back(sum);
      mass *= (n - k) / (k + 1) * chance.yes / chance.no;
    }
    at_most_.push_back(1);
  }

  [[nodiscard]] std::size_t first() const { return first_; }
  [[nodiscard]] const std::vector<double>& from_first() const { return at_most_; }
  [[nodiscard]] double at_most(std::size_t count) const {
    return count < first_ ? 0 : at_most_[(std::min)(count - first_, at_most_.size() - 1)];
  }

 private:
  std::size_t first_;
  std::vector<double> at_most_;
};

class TwoSampleBound {
 public:
  /// The least pairs (k, l) that are not ruled out, by rising k and so by falling l.
  using Corners = std::vector<std::pair<std::size_t, std::size_t>>;

  TwoSampleBound(double tau, double level) : below_{tau, 1 - tau}, level_(level) {}

  /// Whether these counts are surely not ruled out. If so, they cap the bound.
  bool admits(std::size_t size_a, std::size_t k, std::size_t size_b, std::size_t l) {
    // A count that reaches its mean has P of at least a half, so that needs no table.
    const auto reaches = [](std::size_t count, std::size_t size, double chance) {
      return static_cast<double>(count) >= static_cast<double>(size) * chance;
    };
    if (level_ < 0.25 && reaches(k, size_a, below_.yes) && reaches(l, size_b, below_.no))
      return true;
    return table(size_a, true).at_most(k) * table(size_b, false).at_most(l) > level_;
  }

  /// The bound on a's quantile less b's, which errs with a chance of at most the level.
  double operator()(Values a, Values b) {
    const Corners& corners = corners_for(a.size(), b.size());
    if (corners.front().first == 0 || corners.back().second == 0) return -infinity;
    const std::size_t least_k = corners.front().first;
    const std::size_t most_l = corners.front().second;
    order_statistics(a, least_k - 1, corners.back().first, of_a_);
    order_statistics(b, b.size() - most_l, b.size() - corners.back().second + 1, of_b_);
    double bound = infinity;
    for (const auto& [k, l] : corners)
      bound = (std::min)(bound, of_a_[k - least_k] - of_b_[most_l - l]);
    return bound;
  }

  const Corners& corners_for(std::size_t size_a, std::size_t size_b) {
    const auto [known, is_new] = corners_.try_emplace((std::uint64_t{size_a} << 32U) + size_b);
    if (!is_new) return known->second;
    const BinomialTable& p = table(size_a, true);
    const BinomialTable& q = table(size_b, false);
    Corners& corners = known->second;
    std::size_t last = q.from_first().size();
    walk(p.from_first(), q.from_first(), cutoff(p.from_first(), q.from_first()),
         [&](std::size_t i, std::size_t j) {
           if (j < last) corners.emplace_back(p.first() + i, q.first() + j);
           last = j;
         });
    return corners;
  }

 private:
  const BinomialTable& table(std::size_t size, bool is_first) {
    const Probability chance = is_first ? below_ : below_.swapped();
    return tables_.try_emplace((2 * size) + (is_first ? 1 : 0), size, chance, level_).first->second;
  }

  /// Calls visit(i, j), where p[i] rules out the first j entries of q by a product of at most t.
  template <class Visitor>
  static void walk(const std::vector<double>& p, const std::vector<double>& q, double t,
                   const Visitor& visit) {
    for (std::size_t i = 0, j = q.size(); i < p.size(); ++i) {
      while (j > 0 && p[i] * q[j - 1] > t) --j;
      visit(i, j);
    }
  }

  /// The largest t for which P(k) Q(l) <= t has a chance within the level, less at most 2%.
  [[nodiscard]] double cutoff(const std::vector<double>& p, const std::vector<double>& q) const {
    // That chance is at least any product that is ruled out, and at most t (1 - log t).
    double high = level_;
    double low = level_ / (4 - (2 * std::log(level_)));
    constexpr int steps = 9;
    for (int step = 0; step < steps; ++step) {
      const double t = step == 0 ? high : std::sqrt(low) * std::sqrt(high);
      double chance = 0;
      walk(p, q, t, [&](std::size_t i, std::size_t j) {
        if (j > 0) chance += (p[i] - (i > 0 ? p[i - 1] : 0)) * q[j - 1];
      });
      if (chance <= level_) {
        low = t;
      } else {
        high = t;
      }
      if (low == high) break;
    }
    return low;
  }

  Probability below_;
  double level_;
  std::unordered_map<std::size_t, BinomialTable> tables_;
  std::unordered_map<std::uint64_t, Corners> corners_;
  std::vector<double> of_a_;
  std::vector<double> of_b_;
};

}  // namespace isobandit::detail
