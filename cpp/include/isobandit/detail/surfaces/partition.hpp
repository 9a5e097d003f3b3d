#pragma once

// The exact monotone fit on a partial order. At any threshold, each row gains the slope of its loss
// by lying above it. The smallest optimal fit exceeds the threshold exactly on the smallest upper
// set of greatest gain, which splits the problem in two.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/detail/fitting/block_mean.hpp"
#include "isobandit/detail/fitting/fraction.hpp"
#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/rows/large_pages.hpp"
#include "isobandit/detail/rows/order_statistics.hpp"
#include "isobandit/detail/surfaces/cloud.hpp"
#include "isobandit/detail/surfaces/wide_integer.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// `UpperSet` is `Staircase` or `MinimumCut`.
template <template <class> class UpperSet>
class Partition {
 public:
  /// With no `tau`, it fits the mean.
  Partition(const Cloud& cloud, std::optional<double> tau, Heartbeat& heartbeat)
      : cloud_(cloud),
        heartbeat_(heartbeat),
        is_unweighted_(cloud.is_unweighted()),
        rows_(room_for<Cloud::Row>(cloud.rows.size())),
        fit_(large_vector<double>(cloud.size())) {
    rows_.assign(cloud.rows.begin(), cloud.rows.end());
    if (tau) tau_ = as_fraction(*tau);
  }

  /// The fit at each point.
  std::vector<double> run() && {
    std::vector<Part> parts{{0, rows_.size(), -infinity, infinity}};
    while (!parts.empty()) {
      const Part part = parts.back();
      parts.pop_back();
      const auto [middle, threshold, is_level] =
          tau_ ? cut_for_a_quantile(part, *tau_) : cut_for_a_mean(part);
      if (is_level) {
        for (std::size_t i = part.begin; i < part.end; ++i) fit_[rows_[i].point] = threshold;
        continue;
      }
      const bool is_whole = middle == part.begin || middle == part.end;
      if (middle > part.begin) parts.push_back({part.begin, middle, part.low, threshold, is_whole});
      if (middle < part.end) parts.push_back({middle, part.end, threshold, part.high, is_whole});
      heartbeat_.count(part.end - part.begin);
    }
    return std::move(fit_);
  }

 private:
  /// Rows whose fitted values are above `low`, and at most `high`.
  struct Part {
    std::size_t begin = 0;
    std::size_t end = 0;
    double low = -infinity;
    double high = infinity;
    bool was_whole = false;  ///< Whether the last cut left them all on one side.
  };
  /// The rows from `middle` on are fitted above the threshold.
  struct Cut {
    std::size_t middle = 0;
    double threshold = 0;
    bool is_level = false;  ///< Or else the whole part is fitted at it.
  };

  /// Gains are rounded to whole units of a power of two, so that their sums are exact. Each part
  /// takes the shortest whole numbers in which its slightest row keeps `least_bits`.
  template <std::size_t Words>
  struct Cutter {
    using Whole = WideInteger<Words>;
    std::optional<UpperSet<Whole>> upper_set;
    std::vector<PointGain<Whole>> points;
  };
  static constexpr int least_bits = 30;
  static constexpr int spare_bits = 6;  ///< For the sums of gains and of flows, and their signs.

  /// A fitted quantile is one of the part's own values.
  Cut cut_for_a_quantile(Part part, Fraction tau) {
    // Where no weight is rounded, all thresholds lead to the same fit, so they may be guessed.
    if (is_unweighted_) {
      if (const auto guess = part.was_whole ? at_own_quantile(part, tau) : sampled_median(part)) {
        return split(part, *guess);
      }
    }
    values_.resize(part.end - part.begin);
    std::size_t kept = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      values_[kept] = rows_[i].y;
      kept += static_cast<std::size_t>(part.low < rows_[i].y) &
              static_cast<std::size_t>(rows_[i].y <= part.high);
    }
    // Only rounded weights can leave none.
    if (kept == 0) return {part.end, part.high < infinity ? part.high : part.low, true};
    double* first = values_.data();
    double* median = first + ((kept - 1) / 2);
    select_nth(first, median, first + kept);
    if (*std::max_element(median, first + kept) > *median) return split(part, *median);
    if (*std::min_element(first, median + 1) == *median) return {part.end, *median, true};
    return split(part, std::nextafter(*median, -infinity));
  }

  /// The median of a sample of a long part's values in range, if some of those are greater.
  std::optional<double> sampled_median(Part part) {
    constexpr std::size_t sample_size = 512;
    constexpr std::size_t least = 8;  // Of the stride, and of the values.
    const std::size_t stride = (part.end - part.begin) / sample_size;
    if (stride < least) return std::nullopt;
    values_.clear();
    for (std::size_t i = part.begin; i < part.end; i += stride) {
      if (part.low < rows_[i].y && rows_[i].y <= part.high) values_.push_back(rows_[i].y);
    }
    if (values_.size() < least) return std::nullopt;
    std::sort(values_.begin(), values_.end());
    const double median = values_[values_.size() / 2];
    return median < values_.back() ? std::optional(median) : std::nullopt;
  }

  /// A part that a cut left whole may be level, at its own quantile. Cuts at that and just under it
  /// then show so, where halving its values would take many. None if neither would rule out a
  /// value.
  std::optional<double> at_own_quantile(Part part, Fraction tau) {
    values_.resize(part.end - part.begin);
    for (std::size_t i = part.begin; i < part.end; ++i) values_[i - part.begin] = rows_[i].y;
    const double own = own_quantile(values_.data(), values_.size(), tau);
    if (own <= part.low || part.high < own) return std::nullopt;
    const auto has_one_in = [&](double low, double high) {
      return std::any_of(values_.begin(), values_.end(),
                         [=](double y) { return low < y && y <= high; });
    };
    if (has_one_in(own, part.high)) return own;
    const double under = std::nextafter(own, -infinity);
    return has_one_in(part.low, under) ? std::optional(under) : std::nullopt;
  }

  /// A part is level if its own mean does not split it.
  Cut cut_for_a_mean(Part part) {
    const auto y_of = [&](std::size_t i) { return rows_[i].y; };
    const auto weight_of = [&](std::size_t i) { return rows_[i].weight; };
    const double mean =
        std::clamp(block_mean(part.begin, part.end, y_of, weight_of), part.low, part.high);
    const Cut level{part.end, mean, true};
    if (rows_[part.begin].point == rows_[part.end - 1].point) return level;
    const auto divides = [&](Cut cut) { return part.begin < cut.middle && cut.middle < part.end; };
    if (const Cut cut = split(part, mean); divides(cut)) return cut;
    if (!has_a_light_row(part)) return level;
    // A light row can be far from the rest, and still move their mean by less than its rounding.
    constexpr double past_rounding = 0x1p-44;
    const auto size_of = [&](std::size_t i) { return std::abs(rows_[i].y); };
    const double margin = past_rounding * block_mean(part.begin, part.end, size_of, weight_of);
    for (const double threshold : {mean - margin, mean + margin}) {
      if (threshold <= part.low || part.high <= threshold) continue;
      if (const Cut cut = split(part, threshold); divides(cut)) return cut;
    }
    return level;
  }

  [[nodiscard]] bool has_a_light_row(Part part) const {
    constexpr double light = 0x1p-20;  // Of the part's weight.
    double least = infinity;
    double total = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      least = (std::min)(least, rows_[i].weight);
      total += rows_[i].weight;
    }
    return least < light * total;
  }

  /// Moves the rows whose fit exceeds the threshold to the end.
  Cut split(Part part, double threshold) {
    const auto [greatest, slightest] = find_gains(part, threshold);
    if (greatest == 0) return {part.end, threshold};
    const int sum_bits =
        std::ilogb(greatest) + std::ilogb(static_cast<double>(part.end - part.begin));
    const int needed = sum_bits + spare_bits - std::ilogb(slightest) + least_bits;
    if (needed <= WideInteger<1>::bits)
      return {split_with(short_cutter_, part, sum_bits), threshold};
    if (needed <= WideInteger<3>::bits)
      return {split_with(long_cutter_, part, sum_bits), threshold};
    return {split_with(longest_cutter_, part, sum_bits), threshold};
  }

  template <std::size_t Words>
  std::size_t split_with(Cutter<Words>& cutter, Part part, int sum_bits) {
    using Whole = WideInteger<Words>;
    auto& points = cutter.points;
    points.clear();
    for (std::size_t i = part.begin; i < part.end; ++i) {
      if (points.empty() || points.back().point != rows_[i].point)
        points.push_back({{}, rows_[i].point, false});
      points.back().gain += Whole(gains_[i - part.begin], Whole::bits - spare_bits - sum_bits);
    }
    if (!cutter.upper_set) cutter.upper_set.emplace(cloud_);
    (*cutter.upper_set)(points, heartbeat_);

    above_.resize((std::max)(above_.size(), part.end - part.begin));
    std::size_t low = part.begin;
    std::size_t high = 0;
    for (std::size_t i = part.begin, k = 0; i < part.end; ++i) {
      const Cloud::Row row = rows_[i];
      k += static_cast<std::size_t>(points[k].point != row.point);
      // It goes to both sides, and only the right one advances, which needs no branch.
      rows_[low] = row;
      above_[high] = row;
      low += static_cast<std::size_t>(!points[k].is_above);
      high += static_cast<std::size_t>(points[k].is_above);
    }
    std::copy_n(above_.begin(), high, rows_.begin() + static_cast<std::ptrdiff_t>(low));
    return low;
  }

  /// Fills `gains_`, in units that keep them in range. Returns the greatest, and the least size of
  /// a row. That is its gain for a quantile, and for a mean what its gain was the difference of.
  std::pair<double, double> find_gains(Part part, double threshold) {
    double heaviest = 0;
    double farthest = (std::max)(std::abs(threshold), (std::numeric_limits<double>::min)());
    for (std::size_t i = part.begin; i < part.end; ++i) {
      heaviest = (std::max)(heaviest, rows_[i].weight);
      farthest = (std::max)(farthest, std::abs(rows_[i].y));
    }
    const double weight_scale = normaliser(heaviest);
    const double scale = normaliser(farthest);
    const double level = threshold * scale;
    const auto rise = static_cast<double>(tau_ ? tau_->numerator : 0);
    const auto drop = static_cast<double>(tau_ ? tau_->denominator : 0);
    double greatest = 0;
    double slightest = infinity;
    gains_.resize(part.end - part.begin);
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const Cloud::Row& row = rows_[i];
      const double weight = (std::max)(row.weight * weight_scale, lightest) * headroom;
      const double slope =
          tau_ ? rise - (drop * static_cast<double>(row.y <= threshold)) : (row.y * scale) - level;
      const double size =
          weight * (tau_ ? std::abs(slope) : std::abs(row.y * scale) + std::abs(level));
      gains_[i - part.begin] = weight * slope;
      greatest = (std::max)(greatest, std::abs(weight * slope));
      slightest = (std::min)(slightest, size > 0 ? size : infinity);
    }
    return {greatest, slightest};
  }

  static constexpr double lightest = (std::numeric_limits<double>::min)();  ///< Of the heaviest.
  static constexpr double headroom =
      0x1p900;  ///< Keeps the products of small factors from underflow.

  const Cloud& cloud_;
  Heartbeat& heartbeat_;
  bool is_unweighted_;
  std::vector<Cloud::Row> rows_;
  Cutter<1> short_cutter_;
  Cutter<3> long_cutter_;
  Cutter<18> longest_cutter_;  ///< It spans the range of doubles.
  std::optional<Fraction> tau_;
  std::vector<double> fit_;
  std::vector<double> values_;
  std::vector<double> gains_;
  std::vector<Cloud::Row> above_;
};

}  // namespace isobandit::detail
