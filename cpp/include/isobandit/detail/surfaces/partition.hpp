#pragma once

// The exact monotone fit on a partial order. At any threshold, each row gains the slope of its loss
// by lying above it. The smallest optimal fit exceeds the threshold exactly on the smallest upper
// set of greatest gain, which splits the problem in two.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/detail/fitting/fraction.hpp"
#include "isobandit/detail/rows/order_statistics.hpp"
#include "isobandit/detail/surfaces/cloud.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// `UpperSet` is `Staircase` or `MinimumCut`.
template <class UpperSet>
class Partition {
 public:
  /// With no `tau`, it fits the mean.
  Partition(const Cloud& cloud, std::optional<double> tau)
      : rows_(cloud.rows), upper_set_(cloud), fit_(cloud.size()) {
    if (tau) tau_ = as_fraction(*tau);
    double heaviest = 0;
    for (const Cloud::Row& row : rows_) heaviest = (std::max)(heaviest, row.weight);
    const double scale = WeightRange{heaviest, heaviest}.normaliser();
    constexpr double lightest = 1e-200;  // Keeps every weight positive.
    for (Cloud::Row& row : rows_) row.weight = (std::max)(row.weight * scale, lightest);
  }

  /// The fit at each point.
  std::vector<double> run() && {
    std::vector<Part> parts{{0, rows_.size(), -infinity, infinity}};
    while (!parts.empty()) {
      const Part part = parts.back();
      parts.pop_back();
      const auto [threshold, is_final] = tau_ ? median_in_range(part) : mean_of(part);
      const std::size_t middle = is_final ? part.end : split(part, threshold);
      if (is_final || (!tau_ && (middle == part.begin || middle == part.end))) {
        for (std::size_t i = part.begin; i < part.end; ++i) fit_[rows_[i].point] = threshold;
        continue;
      }
      if (middle > part.begin) parts.push_back({part.begin, middle, part.low, threshold});
      if (middle < part.end) parts.push_back({middle, part.end, threshold, part.high});
    }
    return std::move(fit_);
  }

 private:
  /// Rows whose fitted values are above `low`, and at most `high`.
  struct Part {
    std::size_t begin;
    std::size_t end;
    double low;
    double high;
  };
  struct Threshold {
    double value;
    bool is_final;  ///< The whole part has this value.
  };

  /// A fitted quantile is one of the part's own values.
  Threshold median_in_range(Part part) {
    values_.resize(part.end - part.begin);
    std::size_t kept = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      values_[kept] = rows_[i].y;
      kept += static_cast<std::size_t>(part.low < rows_[i].y) &
              static_cast<std::size_t>(rows_[i].y <= part.high);
    }
    // Only rounded weights can leave none.
    if (kept == 0) return {part.high < infinity ? part.high : part.low, true};
    double* first = values_.data();
    double* median = first + ((kept - 1) / 2);
    select_nth(first, median, first + kept);
    if (*std::max_element(median, first + kept) > *median) return {*median, false};
    if (*std::min_element(first, median + 1) == *median) return {*median, true};
    return {std::nextafter(*median, -infinity), false};
  }

  [[nodiscard]] Threshold mean_of(Part part) const {
    double total = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) total += rows_[i].weight;
    const double first = rows_[part.begin].y / 2;  // Halves cannot overflow.
    double half = 0;
    for (std::size_t i = part.begin; i < part.end; ++i)
      half += rows_[i].weight / total * ((rows_[i].y / 2) - first);
    return {std::clamp(2 * (first + half), part.low, part.high),
            rows_[part.begin].point == rows_[part.end - 1].point};
  }

  /// Moves the rows whose fit exceeds the threshold to the end, and returns where they start.
  std::size_t split(Part part, double threshold) {
    set_gains(part, threshold);
    upper_set_(gains_);
    above_.resize((std::max)(above_.size(), part.end - part.begin));
    std::size_t low = part.begin;
    std::size_t high = 0;
    for (std::size_t i = part.begin, k = 0; i < part.end; ++i) {
      const Cloud::Row row = rows_[i];
      k += static_cast<std::size_t>(gains_[k].point != row.point);
      // It goes to both sides, and only the right one advances, which needs no branch.
      rows_[low] = row;
      above_[high] = row;
      low += static_cast<std::size_t>(!gains_[k].is_above);
      high += static_cast<std::size_t>(gains_[k].is_above);
    }
    std::copy_n(above_.begin(), high, rows_.begin() + static_cast<std::ptrdiff_t>(low));
    return low;
  }

  /// Gains are rounded to whole units of a power of two, so that their sums are exact.
  void set_gains(Part part, double threshold) {
    const auto rise = static_cast<double>(tau_ ? tau_->numerator : 0);
    const auto drop = static_cast<double>(tau_ ? tau_->denominator : 0);
    const auto gain = [&](const Cloud::Row& row) {
      return row.weight * (tau_ ? rise - (drop * static_cast<double>(row.y <= threshold))
                                : (row.y / 2) - (threshold / 2));
    };
    constexpr double least_greatest = 1e-280;  // Keeps the scale finite.
    constexpr int sum_bits = 58;  // Leaves room, in 63, for the sums of gains and of flows.
    double greatest = least_greatest;
    for (std::size_t i = part.begin; i < part.end; ++i)
      greatest = (std::max)(greatest, std::abs(gain(rows_[i])));
    const double scale =
        std::ldexp(1.0, sum_bits - std::ilogb(greatest) -
                            std::ilogb(static_cast<double>(part.end - part.begin)));
    gains_.clear();
    for (std::size_t i = part.begin; i < part.end; ++i) {
      if (gains_.empty() || gains_.back().point != rows_[i].point)
        gains_.push_back({0, rows_[i].point, false});
      gains_.back().gain += static_cast<std::int64_t>(gain(rows_[i]) * scale);
    }
  }

  std::vector<Cloud::Row> rows_;
  UpperSet upper_set_;
  std::optional<Fraction> tau_;
  std::vector<double> fit_;
  std::vector<double> values_;
  std::vector<PointGain> gains_;
  std::vector<Cloud::Row> above_;
};

}  // namespace isobandit::detail
