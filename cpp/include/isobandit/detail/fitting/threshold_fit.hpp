#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/fitting/dynamic_program.hpp"
#include "isobandit/detail/fitting/team.hpp"
#include "isobandit/detail/fitting/threshold_scan.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// The fast path of the quantile fit: split the rows where the fit passes a threshold, and fit
/// each side within tighter bounds. It gives the same bits as `dynamic_program`.
///
/// It rests on the partitioning argument of Stout, "Isotonic regression via partitioning" (2013):
/// which rows are fitted above t depends only on which y are above t. Take y = 1 9 2 3 4, the
/// median, and t = 2. The walk goes down, up, down, up, up, through the levels -1 0 -1 0 1. Its
/// last lowest point follows the third row, so 1 9 2 are fitted at most 2, and 3 4 at least 3.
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
      const double value = threshold(begin, end, bounds, depth);
      const Split split = end - begin <= word_size ? scan_.split_few(begin, end - begin, value)
                                                   : scan_.split(begin, end, value);
      solve(begin, split.first_above, {bounds.lower, bounds.clip(split.highest_below)}, depth + 1);
      begin = split.first_above;
      bounds.lower = bounds.clip(split.lowest_above);
    }
  }

  /// The team shares each scan of a long range. Then its members take the short ranges that are
  /// left.
  void solve_together(Team& team, std::size_t size, Bounds bounds) {
    const std::size_t longest = size / (2 * team.size());
    std::vector<Part> parts;
    for (std::vector<Part> open{{0, size, bounds, 0}}; !open.empty();) {
      const Part part = open.back();
      open.pop_back();
      if (part.end - part.begin <= longest) {
        if (part.begin < part.end) parts.push_back(part);
      } else if (part.bounds.lower == part.bounds.upper || is_sorted(team, part)) {
        // Its rows do not interact.
        for (std::size_t begin = part.begin; begin < part.end; begin += longest / 2) {
          parts.push_back({begin, (std::min)(begin + (longest / 2), part.end), part.bounds, 0});
        }
      } else {
        const Split split = split_together(team, part);
        const Bounds below{part.bounds.lower, part.bounds.clip(split.highest_below)};
        const Bounds above{part.bounds.clip(split.lowest_above), part.bounds.upper};
        open.push_back({part.begin, split.first_above, below, part.depth + 1});
        open.push_back({split.first_above, part.end, above, part.depth + 1});
      }
    }
    std::sort(parts.begin(), parts.end(),
              [](const Part& a, const Part& b) { return a.end - a.begin > b.end - b.begin; });
    team.for_each(parts.size(), [&](std::size_t i) {
      ThresholdFit(*this, parts[i])
          .solve(parts[i].begin, parts[i].end, parts[i].bounds, parts[i].depth);
    });
  }

 private:
  struct Part {
    std::size_t begin = 0;
    std::size_t end = 0;
    Bounds bounds;
    int depth = 0;

    /// The start of the i-th of `count` shares. Inner ones start on a word.
    [[nodiscard]] std::size_t share(std::size_t i, std::size_t count) const {
      if (i == 0 || i == count) return i == 0 ? begin : end;
      return (begin + (i * (end - begin) / count)) / word_size * word_size;
    }
  };

  ThresholdFit(const ThresholdFit& whole, const Part& part)
      : y_(whole.y_),
        fit_(whole.fit_),
        slopes_(whole.slopes_),
        scan_(whole.scan_, part.begin, part.end) {}

  Split split_together(Team& team, const Part& part) {
    const double value = threshold(part.begin, part.end, part.bounds, part.depth);
    std::vector<Split> splits(team.size());
    team.for_each(team.size(), [&](std::size_t i) {
      splits[i] = scan_.split(part.share(i, team.size()), part.share(i + 1, team.size()), value);
    });
    for (std::size_t i = 1; i < splits.size(); ++i) splits[0].extend(splits[i]);
    return splits[0];
  }

  bool is_sorted(Team& team, const Part& part) const {
    if (!std::is_sorted(y_ + part.begin, y_ + part.begin + word_size)) return false;
    std::atomic<bool> sorted{true};
    team.for_each(team.size(), [&](std::size_t i) {
      const std::size_t end = (std::min)(part.share(i + 1, team.size()) + 1, part.end);
      if (!std::is_sorted(y_ + part.share(i, team.size()), y_ + end)) sorted = false;
    });
    return sorted;
  }

  static constexpr std::size_t leaf_size = 256;  ///< The most rows for the dynamic program.
  static constexpr std::size_t reach = 12;
  static constexpr std::size_t sampled_size = 2048;  ///< Shorter ranges are halved, not sampled.
  static constexpr std::size_t sample_size = 31;
  static constexpr std::ptrdiff_t least_sample = 5;  ///< Of its values that are within the bounds.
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
    std::size_t row = (std::max)(sorted_until_, begin + 1);
    while (row < end && y_[row - 1] <= y_[row]) ++row;
    sorted_until_ = row;
    return row >= end;
  }

  /// Whether each row is at most the one `reach` places on. Insertions are then short, as a rule.
  [[nodiscard]] bool is_nearly_sorted(std::size_t begin, std::size_t end) const {
    std::size_t row = begin + reach;
    while (row < end && y_[row - reach] <= y_[row]) ++row;
    return row >= end;
  }

  /// A value in [lower, upper). The median of a sample ignores outliers, which halving does not.
  [[nodiscard]] double threshold(std::size_t begin, std::size_t end, Bounds bounds,
                                 int depth) const {
    if (end - begin >= sampled_size && depth < sampled_depth) {
      std::array<double, sample_size> sample{};
      const std::size_t stride = (end - begin) / sample.size();
      double* last = sample.data();
      for (std::size_t i = 0; i < sample.size(); ++i) {
        const double value = y_[begin + (i * stride) + i];
        if (bounds.lower <= value && value < bounds.upper) *last++ = value;
      }
      if (last - sample.data() >= least_sample) {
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
