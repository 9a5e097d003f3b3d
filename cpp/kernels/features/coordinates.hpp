#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"

namespace isobandit::detail {

/// Puts features of any units on one footing: a rank, plus a slow term that tells extremes apart.
class Coordinates {
 public:
  /// `knots` are equally many rising quantiles of each feature in turn. A `spread` may be infinite.
  Coordinates(std::vector<double> knots, std::vector<double> spreads, std::vector<double> centres,
              std::vector<double> units, double tail)
      : knots_(std::move(knots)),
        spreads_(std::move(spreads)),
        centres_(std::move(centres)),
        units_(std::move(units)),
        count_(features() == 0 ? 1 : knots_.size() / features()),
        tail_(tail) {
    if (count_ == 0 || knots_.size() != count_ * features() || centres_.size() != features() ||
        units_.size() != features()) {
      refuse("each feature needs its knots, spread, centre and unit");
    }
  }

  [[nodiscard]] std::size_t features() const { return spreads_.size(); }

  /// An unknown value, which is NaN, takes the middle rank.
  void place(const double* row, float* place) const {
    for (std::size_t j = 0; j < features(); ++j) {
      const double* knots = &knots_[j * count_];
      long rank = 0;
      for (std::size_t k = 0; k < count_; ++k) {
        rank += static_cast<long>(row[j] > knots[k]) - static_cast<long>(row[j] < knots[k]);
      }
      const double spreads = (row[j] - knots[count_ / 2]) / spreads_[j];
      const double extreme =
          std::isnan(spreads) ? 0 : std::asinh(std::clamp(spreads, -farthest, farthest));
      const double stretched =
          (static_cast<double>(rank) / static_cast<double>(count_)) + (tail_ * extreme);
      place[j] = static_cast<float>((stretched - centres_[j]) * units_[j]);
    }
  }

 private:
  static constexpr double farthest =
      1e6;  ///< In spreads. A freak feature must not swamp the others.

  std::vector<double> knots_;
  std::vector<double> spreads_;
  std::vector<double> centres_;
  std::vector<double> units_;
  std::size_t count_;
  double tail_;
};

}  // namespace isobandit::detail
