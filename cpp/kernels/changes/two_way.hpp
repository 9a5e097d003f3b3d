#pragma once

// A table of residuals by spell and by arm, and the effect of each spell and of each arm.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Finds the spell of a time: the number of rising `cuts`, which are whole numbers, before it.
/// It keeps an entry for each unit of time from the first cut to the last.
class SpellIndex {
 public:
  explicit SpellIndex(Values cuts)
      : first_(cuts.empty() ? 0 : cuts[0]),
        span_(cuts.empty() ? 0 : cuts[cuts.size() - 1] + 1 - first_) {
    spells_.reserve(static_cast<std::size_t>(span_) + 1);
    std::uint32_t spell = 0;
    for (const double cut : cuts) spells_.resize(offset(cut) + 1, spell++);
    spells_.push_back(spell);
  }

  std::uint32_t operator()(double time) const { return spells_[offset(time)]; }

 private:
  [[nodiscard]] std::uint32_t offset(double time) const {
    return static_cast<std::uint32_t>((std::min)((std::max)(time - first_, 0.0), span_));
  }

  double first_;
  double span_;
  std::vector<std::uint32_t> spells_;
};

class TwoWayTable {
 public:
  /// Rows come arm after arm, and `sizes` counts each arm's.
  TwoWayTable(Values times, const std::vector<std::size_t>& sizes, Values cuts)
      : arms_(sizes.size()), spells_(times.size()), starts_(cuts.size() + 2) {
    std::transform(times.begin(), times.end(), spells_.begin(), SpellIndex(cuts));
    for (const std::uint32_t spell : spells_) ++starts_[spell + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::vector<std::size_t> next = starts_;
    members_.resize(spells_.size());
    std::uint32_t row = 0;
    for (std::uint32_t arm = 0; arm < arms_; ++arm) {
      for (std::size_t i = 0; i < sizes[arm]; ++i, ++row) {
        members_[next[spells_[row]]++] = {row, arm};
      }
    }
  }

  [[nodiscard]] const std::vector<std::uint32_t>& spells() const { return spells_; }

  /// Of each spell's values, or 0 if it has none.
  [[nodiscard]] std::vector<double> medians(Values values) const {
    std::vector<double> result(starts_.size() - 1);
    std::vector<double> gathered;
    for (std::size_t spell = 0; spell < result.size(); ++spell) {
      gathered.resize(starts_[spell + 1] - starts_[spell]);
      for (std::size_t i = 0; i < gathered.size(); ++i) {
        gathered[i] = values[members_[starts_[spell] + i].row];
      }
      if (!gathered.empty()) result[spell] = median(gathered);
    }
    return result;
  }

  /// For each spell, the greatest of the arms' mean values in it, or 0 if none is above that.
  [[nodiscard]] std::vector<double> greatest_means(Values values) const {
    std::vector<double> result(starts_.size() - 1);
    std::vector<Entry> entries;
    for (std::size_t spell = 0; spell < result.size(); ++spell) {
      tally(spell, values, entries);
      for (const Entry& entry : entries) {
        result[spell] = (std::max)(result[spell], entry.sum / entry.rows);
      }
    }
    return result;
  }

  /// The arms' effects in the least-squares fit of value = spell's effect + arm's effect, with a
  /// ridge of one row. They rest only on contrasts within spells.
  ///
  /// With n(s, a) rows of arm a in spell s, taking out the spells' effects leaves the equations
  /// (I + diag n(., a) - sum over s of n(s, a) n(s, b) / n(s, .)) effects = sums, where each arm's
  /// sum is of its values less their spells' means.
  [[nodiscard]] std::vector<double> arm_effects(Values values) const {
    std::vector<double> matrix(arms_ * arms_);
    std::vector<double> sums(arms_);
    for (std::size_t arm = 0; arm < arms_; ++arm) matrix[(arm * arms_) + arm] = 1;
    std::vector<Entry> entries;
    for (std::size_t spell = 0; spell + 1 < starts_.size(); ++spell) {
      const double total = tally(spell, values, entries);
      const auto rows = static_cast<double>(starts_[spell + 1] - starts_[spell]);
      for (const Entry& entry : entries) {
        sums[entry.arm] += entry.sum - (total * entry.rows / rows);
        double* const equation = &matrix[entry.arm * arms_];
        equation[entry.arm] += entry.rows;
        for (const Entry& other : entries) equation[other.arm] -= entry.rows * other.rows / rows;
      }
    }
    solve(matrix, sums);
    return sums;
  }

 private:
  struct Member {
    std::uint32_t row;
    std::uint32_t arm;
  };

  struct Entry {
    std::size_t arm;
    double rows;
    double sum;
  };

  static double median(std::vector<double>& values) {
    const auto upper = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), upper, values.end());
    if (values.size() % 2 == 1) return *upper;
    return (*std::max_element(values.begin(), upper) / 2) + (*upper / 2);
  }

  /// Lists the arms that have rows in a spell, and returns the sum of its values.
  double tally(std::size_t spell, Values values, std::vector<Entry>& entries) const {
    entries.clear();
    double total = 0;
    for (std::size_t i = starts_[spell]; i < starts_[spell + 1]; ++i) {
      const Member member = members_[i];
      if (entries.empty() || entries.back().arm != member.arm)
        entries.push_back({member.arm, 0, 0});
      entries.back().rows += 1;
      entries.back().sum += values[member.row];
      total += values[member.row];
    }
    return total;
  }

  /// Gaussian elimination, in place. The diagonal dominates, so it needs no pivoting.
  static void solve(std::vector<double>& matrix, std::vector<double>& sums) {
    const std::size_t size = sums.size();
    const auto at = [&](std::size_t i, std::size_t j) -> double& { return matrix[(i * size) + j]; };
    for (std::size_t pivot = 0; pivot < size; ++pivot) {
      for (std::size_t i = pivot + 1; i < size; ++i) {
        const double factor = at(i, pivot) / at(pivot, pivot);
        for (std::size_t j = pivot; j < size; ++j) at(i, j) -= factor * at(pivot, j);
        sums[i] -= factor * sums[pivot];
      }
    }
    for (std::size_t i = size; i-- > 0;) {
      for (std::size_t j = i + 1; j < size; ++j) sums[i] -= at(i, j) * sums[j];
      sums[i] /= at(i, i);
    }
  }

  std::size_t arms_;
  std::vector<std::uint32_t> spells_;  ///< Of each row.
  std::vector<std::size_t> starts_;    ///< Of each spell's members, and their end.
  std::vector<Member> members_;        ///< By spell, and then by arm.
};

}  // namespace isobandit::detail
