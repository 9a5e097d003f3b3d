#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Each visit's share of rows above a level that only rises. So a row is dropped once, for good.
class SharesAbove {
 public:
  explicit SharesAbove(const Visits& visits)
      : visits_(visits),
        first_above_(visits.starts.begin(), visits.starts.end() - 1),
        least_(visits.size()),
        values_(visits.size(), 1) {
    for (std::size_t visit = 0; visit < visits.size(); ++visit)
      least_[visit] = visits.y[first_above_[visit]];
  }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }

  /// Of the visit's rows that are left, or infinity.
  [[nodiscard]] double least(std::size_t visit) const { return least_[visit]; }

  void drop_up_to(double level, Window window) {
    for (std::size_t visit = window.begin; visit < window.end; ++visit) {
      while (least_[visit] <= level) drop_least(visit);
    }
  }

 private:
  void drop_least(std::size_t visit) {
    const Window rows = visits_.rows(visit);
    const std::size_t first = ++first_above_[visit];
    least_[visit] = first < rows.end ? visits_.y[first] : infinity;
    values_[visit] = static_cast<double>(rows.end - first) / static_cast<double>(rows.size());
  }

  const Visits& visits_;
  std::vector<std::uint32_t> first_above_;
  std::vector<double> least_;
  std::vector<double> values_;
};

}  // namespace isobandit::detail
