#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/rows/windows.hpp"

namespace isobandit::detail {

/// `OrderEnvelope` for rows that each stand for a count of equal ones.
class CountedEnvelope {
 public:
  CountedEnvelope(const std::vector<double>& x, const std::vector<double>& y,
                  const std::vector<double>& counts)
      : x_(x), y_(y), counts_(counts) {}

  void offer(Window window, std::size_t rank) {
    const double level = envelope_.level();
    auto lacking = static_cast<double>(rank);
    for (std::size_t i = window.begin; i < window.end; ++i) {
      lacking -= y_[i] <= level ? counts_[i] : 0;
    }
    if (lacking <= 0) return;
    above_.clear();
    for (std::size_t i = window.begin; i < window.end; ++i) {
      if (y_[i] > level) above_.emplace_back(y_[i], counts_[i]);
    }
    envelope_.raise(x_[window.end - 1], select(lacking));
  }

  [[nodiscard]] Envelope finish() && { return std::move(envelope_); }

 private:
  /// The least value at or below which the counts reach `rank`.
  double select(double rank) {
    auto first = above_.begin();
    auto last = above_.end();
    while (last - first > 1) {
      const auto middle = first + ((last - first) / 2);
      std::nth_element(first, middle, last);
      double below = 0;
      for (auto row = first; row != middle; ++row) below += row->second;
      (below < rank ? first : last) = middle;
      if (below < rank) rank -= below;
    }
    return first->first;
  }

  const std::vector<double>& x_;
  const std::vector<double>& y_;
  const std::vector<double>& counts_;
  std::vector<std::pair<double, double>> above_;  ///< Values, and their counts.
  Envelope envelope_;
};

}  // namespace isobandit::detail
