#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/rows/order_statistics.hpp"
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
    envelope_.raise(x_[window.end - 1], select_counted(above_, lacking));
  }

  [[nodiscard]] Envelope finish() && { return std::move(envelope_); }

 private:
  const std::vector<double>& x_;
  const std::vector<double>& y_;
  const std::vector<double>& counts_;
  std::vector<std::pair<double, double>> above_;  ///< Values, and their counts.
  Envelope envelope_;
};

}  // namespace isobandit::detail
