#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"

namespace isobandit::detail {

/// Puts features of any units on one footing.
///
/// A number becomes its rank, plus a slow term that tells extremes apart. A category, which is a
/// whole-numbered code, is put far from every other, and its cap in `Landmarks` then makes all
/// mismatches alike.
class Coordinates {
 public:
  /// `knots` are equally many rising quantiles of each feature in turn. A `spread` may be infinite.
  Coordinates(std::vector<double> knots, std::vector<double> spreads, std::vector<double> units,
              std::vector<bool> is_category, double tail)
      : knots_(std::move(knots)),
        spreads_(std::move(spreads)),
        units_(std::move(units)),
        is_category_(std::move(is_category)),
        count_(features() == 0 ? 1 : knots_.size() / features()),
        tail_(tail) {
    if (count_ == 0 || knots_.size() != count_ * features() || units_.size() != features() ||
        is_category_.size() != features()) {
      refuse("each feature needs its knots, spread, unit and kind");
    }
  }

  [[nodiscard]] std::size_t features() const { return spreads_.size(); }

  /// An unknown value is NaN. Among numbers it takes the middle rank, and otherwise it is one more
  /// category.
  void place(const double* row, float* place) const {
    for (std::size_t j = 0; j < features(); ++j) {
      const double at = is_category_[j] ? far_apart(row[j]) : stretched(j, row[j]) * units_[j];
      place[j] = static_cast<float>(at);
    }
  }

 private:
  static double far_apart(double code) {
    constexpr double exact_floats = 0x1p24;
    constexpr double spacing = 0x1p10;  // Its square is more than any cap.
    return spacing * (std::isnan(code) ? -1 : std::fmod(code, exact_floats));
  }

  /// Quicker than std::asinh, which also keeps the relative precision of a tiny x.
  static double arcsinh(double x) {
    return std::copysign(std::log(std::abs(x) + std::sqrt(1 + (x * x))), x);
  }

  [[nodiscard]] double stretched(std::size_t feature, double value) const {
    constexpr double farthest = 1e6;  // In spreads. A freak feature must not swamp the others.
    const double* knots = &knots_[feature * count_];
    long rank = 0;
    for (std::size_t k = 0; k < count_; ++k) {
      rank += static_cast<long>(value > knots[k]) - static_cast<long>(value < knots[k]);
    }
    const double spreads = (value - knots[count_ / 2]) / spreads_[feature];
    const double extreme =
        std::isnan(spreads) ? 0 : arcsinh(std::clamp(spreads, -farthest, farthest));
    return (static_cast<double>(rank) / static_cast<double>(count_)) + (tail_ * extreme);
  }

  std::vector<double> knots_;
  std::vector<double> spreads_;
  std::vector<double> units_;
  std::vector<bool> is_category_;
  std::size_t count_;
  double tail_;
};

}  // namespace isobandit::detail
