#pragma once

// The way to part some rows in two, by one feature, that saves most if each side gets its best arm.
// Costs are of the order of 1 at most.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace isobandit::detail {

/// One feature's bins. Each has every arm's total cost, and then the number of rows. The last bin
/// is for unknown values.
struct Bins {
  const double* sums;
  std::size_t count;
  std::size_t arms;

  const double* operator[](std::size_t bin) const { return sums + (bin * (arms + 1)); }
  [[nodiscard]] double rows(std::size_t bin) const { return (*this)[bin][arms]; }
};

struct Cut {
  double saving = 0;  ///< 0 if no cut saves anything.
  std::size_t feature = 0;
  std::vector<bool> is_low;  ///< [bin]
};

/// Keeps the best of all the cuts that it is shown.
class CutSearch {
 public:
  /// `any` feature's bins give the totals. A side needs `least_rows`, and a category that is set
  /// apart needs `least_category`.
  CutSearch(Bins any, double least_rows, double least_category)
      : arms_(any.arms),
        least_rows_(least_rows),
        least_category_(least_category),
        whole_(arms_ + 1) {
    for (std::size_t bin = 0; bin < any.count; ++bin) add(any[bin], whole_);
    uncut_ = *std::min_element(whole_.begin(), whole_.end() - 1);
  }

  [[nodiscard]] const Cut& best() const { return best_; }

  /// The bins up to some limit go low, and unknown values to either side.
  void try_numbers(std::size_t feature, Bins bins) {
    const std::size_t unknown = bins.count - 1;
    const bool has_unknown = bins.rows(unknown) > 0;
    for (const bool is_unknown_low : {false, true}) {
      if (is_unknown_low && !has_unknown) break;
      low_.assign(arms_ + 1, 0);
      if (is_unknown_low) add(bins[unknown], low_);
      for (std::size_t bin = 0; bin < unknown; ++bin) {
        if (bins.rows(bin) == 0) continue;
        add(bins[bin], low_);
        const double saved = saving();
        if (saved <= best_.saving) continue;
        best_ = {saved, feature, std::vector<bool>(bins.count)};
        std::fill_n(best_.is_low.begin(), bin + 1, true);
        // With no unknown values to go by, they follow the majority.
        best_.is_low[unknown] = has_unknown ? is_unknown_low : 2 * low_[arms_] >= whole_[arms_];
      }
    }
  }

  /// For each pair of arms, the categories in which the first is cheaper go low, if they are the
  /// minority. So rare categories, and those that are yet to come, follow the majority.
  void try_categories(std::size_t feature, Bins bins) {
    std::vector<bool> is_low(bins.count);
    for (std::size_t first = 0; first < arms_; ++first) {
      for (std::size_t second = 0; second < arms_; ++second) {
        low_.assign(arms_ + 1, 0);
        for (std::size_t bin = 0; bin < bins.count; ++bin) {
          is_low[bin] = bins.rows(bin) >= least_category_ && bins[bin][first] < bins[bin][second];
          if (is_low[bin]) add(bins[bin], low_);
        }
        const double saved = 2 * low_[arms_] <= whole_[arms_] ? saving() : 0;
        if (saved > best_.saving) best_ = {saved, feature, is_low};
      }
    }
  }

 private:
  static void add(const double* sums, std::vector<double>& to) {
    std::transform(to.begin(), to.end(), sums, to.begin(), std::plus<>());
  }

  /// Of the cut that has `low_` on one side.
  [[nodiscard]] double saving() const {
    const double rows = low_[arms_];
    if (rows < least_rows_ || whole_[arms_] - rows < least_rows_) return 0;
    double low = low_[0];
    double high = whole_[0] - low_[0];
    for (std::size_t arm = 1; arm < arms_; ++arm) {
      low = (std::min)(low, low_[arm]);
      high = (std::min)(high, whole_[arm] - low_[arm]);
    }
    // If one arm is best on both sides, only rounding is left.
    constexpr double rounding = 1e-12;
    const double saved = uncut_ - low - high;
    return saved > rounding * whole_[arms_] ? saved : 0;
  }

  std::size_t arms_;
  double least_rows_;
  double least_category_;
  std::vector<double> whole_;
  double uncut_ = 0;
  std::vector<double> low_;
  Cut best_;
};

}  // namespace isobandit::detail
