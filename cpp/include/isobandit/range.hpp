#pragma once

#include <algorithm>
#include <cstddef>

#include "isobandit/detail/checks.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// Limits that every outcome is known to keep, before any is seen.
class Range {
 public:
  /// Throws std::invalid_argument unless low < high, a finite way apart.
  explicit Range(double low = 0, double high = 1) : low_(low), high_(high) {
    if (!(low < high && high - low < infinity)) {
      detail::refuse("a range must be finite (low, high) with low < high, got (", low, ", ", high,
                     ')');
    }
  }

  [[nodiscard]] double low() const { return low_; }
  [[nodiscard]] double high() const { return high_; }
  [[nodiscard]] double to_share(double value) const { return (value - low_) / (high_ - low_); }
  [[nodiscard]] double from_share(double share) const {
    return share >= 1 ? high_ : (std::min)(low_ + (share * (high_ - low_)), high_);
  }

  void require_inside(const char* name, Values values) const {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i] < low_ || values[i] > high_) {
        detail::refuse(name, '[', i, "] is ", values[i], ", outside the range (", low_, ", ", high_,
                       ')');
      }
    }
  }

 private:
  double low_;
  double high_;
};

}  // namespace isobandit
