#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/dynamic_program.hpp"
#include "isobandit/detail/kernels.hpp"
#include "isobandit/detail/threshold_scan.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// The fast path of the quantile fit: split the rows where the fit passes a threshold, and fit
/// each side within tighter bounds. It gives the same bits as `dynamic_program`.
///
/// After `sampled_depth` levels each split halves the doubles between the bounds, so no row is
/// scanned more than `sampled_depth` + 64 times, whatever the input.
template <class Slopes>
class ThresholdFit {
 public:
  /// `fit` may be `y`: rows are written from left to right, each after its last read.
  ThresholdFit(const double* y, std::size_t size, const Slopes& slopes, const Kernels& kernels,
               double* fit)
      : y_(y), fit_(fit), slopes_(slopes), scan_(y, size, slopes, kernels) {}

  // NOLINTNEXTLINE(misc-no-recursion): the depth is bounded, as above
  void solve(std::size_t begin, std::size_t end, Bounds bounds, int depth = 0) {
    for (; begin < end; ++depth) {
      if (solve_directly(begin, end, bounds)) return;
      const Split split = scan_.split(begin, end, threshold(begin, end, bounds, depth));
      solve(begin, split.first_above, {bounds.lower, bounds.clip(split.highest_below)}, depth + 1);
      begin = split.first_above;
      bounds.lower = bounds.clip(split.lowest_above);
    }
  }

 private:
  static constexpr std::size_t leaf_size = 256;
  static constexpr std::size_t near = 12;
  static constexpr std::size_t sampled_size = 2048;
  static constexpr int sampled_depth = 16;

  bool solve_directly(std::size_t begin, std::size_t end, Bounds bounds) {
    if (bounds.lower == bounds.upper) {
      std::fill(fit_ + begin, fit_ + end, bounds.clip(bounds.lower));
    } else if (is_sorted(begin, end)) {
      std::transform(y_ + begin, y_ + end, fit_ + begin,
                     [bounds](double value) { return bounds.clip(value); });
    } else if (end - begin <= leaf_size && is_nearly_sorted(begin, end)) {
      BreakpointList<typename Slopes::Slope, leaf_size> breakpoints;
      dynamic_program(y_, begin, end, slopes_, bounds, breakpoints, fit_);
    } else {
      return false;
    }
    return true;
  }

  /// `begin` never decreases, so all calls together read each row about once.
  bool is_sorted(std::size_t begin, std::size_t end) {
    std::size_t row = std::max(sorted_until_, begin + 1);
    while (row < end && y_[row - 1] <= y_[row]) ++row;
    sorted_until_ = row;
    return row >= end;
  }

  /// Whether each row is at most the one `near` places on. Insertions are then short, as a rule.
  [[nodiscard]] bool is_nearly_sorted(std::size_t begin, std::size_t end) const {
    std::size_t row = begin + near;
    while (row < end && y_[row - near] <= y_[row]) ++row;
    return row >= end;
  }

  /// A value in [lower, upper). The median of a sample ignores outliers, which halving does not.
  [[nodiscard]] double threshold(std::size_t begin, std::size_t end, Bounds bounds,
                                 int depth) const {
    if (end - begin >= sampled_size && depth < sampled_depth) {
      std::array<double, 31> sample{};
      const std::size_t stride = (end - begin) / sample.size();
      double* last = sample.data();
      for (std::size_t i = 0; i < sample.size(); ++i) {
        const double value = y_[begin + (i * stride) + i];
        if (bounds.lower <= value && value < bounds.upper) *last++ = value;
      }
      if (last - sample.data() >= 5) {
        double* median = sample.data() + ((last - sample.data()) / 2);
        std::nth_element(sample.data(), median, last);
        return *median;
      }
    }
    return halfway(bounds.lower, bounds.upper);
  }

  const double* y_;
  double* fit_;
  const Slopes& slopes_;
  ThresholdScan<Slopes> scan_;
  std::size_t sorted_until_ = 0;
};

}  // namespace isobandit::detail
