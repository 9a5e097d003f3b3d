#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/large_pages.hpp"
#include "isobandit/detail/rows/sort_rows.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Checked observations, sorted so that the curve increases: x is negated if it decreases.
///
/// Rows of equal x are sorted by falling y. A monotone fit has to pool such a run, so tied x get
/// one value with no further work, and the order of the input cannot matter.
class Design {
 public:
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> weights;  ///< Positive, or none at all.

  Design(Values given_x, Values given_y, const Shape& shape, Values given_weights = {},
         const Threads& wanted = {})
      : increasing_(shape.increasing) {
    const Threads threads = wanted.for_rows(given_y.size());
    require_valid(shape.bounds);
    require_same_length("x", given_x, given_y);
    if (given_y.empty()) refuse("x and y must not be empty");
    require_finite("x", given_x, threads);
    require_finite("y", given_y, threads);
    checked_range(given_weights, given_y);
    if (given_weights.empty()) {
      load(given_x, given_y, threads);
    } else {
      load(given_x, given_y, given_weights, threads);
    }
  }

  [[nodiscard]] std::size_t size() const { return y.size(); }

  /// How many rows these stand for, if the weights are counts.
  [[nodiscard]] double counted() const {
    return weights.empty() ? static_cast<double>(size())
                           : std::accumulate(weights.begin(), weights.end(), 0.0);
  }

  /// Turns a function of this design's x into a function of the caller's.
  [[nodiscard]] StepFunction restore(StepFunction f) const {
    return increasing_ ? std::move(f) : mirrored(f);
  }

  /// Extends one value a row to the line, holding the value to the left in the caller's x.
  [[nodiscard]] StepFunction hold_left(const std::vector<double>& fit) const {
    std::vector<double> knots;
    std::vector<double> values{fit[0]};
    for (std::size_t i = 1; i < size(); ++i) {
      if (fit[i] == fit[i - 1] || x[i] == x[i - 1]) continue;
      knots.push_back(increasing_ ? x[i] : x[i - 1]);
      values.push_back(fit[i]);
    }
    return restore({std::move(knots), std::move(values), increasing_});
  }

 private:
  struct Row {
    double x;
    double y;
    bool operator<(const Row& other) const { return x < other.x || (x == other.x && y > other.y); }
    [[nodiscard]] double tie_key() const { return -y; }
  };
  struct WeightedRow : Row {
    double weight;
    bool operator<(const WeightedRow& other) const {
      return std::tie(x, other.y, weight) < std::tie(other.x, y, other.weight);
    }
  };

  [[nodiscard]] double orient(double value) const { return increasing_ ? value : -value; }

  void load(Values given_x, Values given_y, const Threads& threads) {
    allocate(given_y.size(), threads);
    const auto row_at = [&](std::size_t i) { return Row{orient(given_x[i]), given_y[i]}; };
    const auto stored = [xs = x.data(), ys = y.data()](std::size_t i) { return Row{xs[i], ys[i]}; };
    const auto store = [xs = x.data(), ys = y.data()](std::size_t i, const Row& row) {
      xs[i] = row.x;
      ys[i] = row.y;
    };
    sort_rows(size(), row_at, threads, stored, store);
  }

  void load(Values given_x, Values given_y, Values given_weights, const Threads& threads) {
    std::vector<std::uint32_t> counted = room_for<std::uint32_t>(given_y.size());
    for (std::uint32_t i = 0; i < given_y.size(); ++i) {
      if (given_weights[i] > 0) counted.push_back(i);
    }
    allocate(counted.size(), threads);
    weights = large_vector<double>(counted.size());
    const auto row_at = [&](std::size_t i) {
      return WeightedRow{{orient(given_x[counted[i]]), given_y[counted[i]]},
                         given_weights[counted[i]]};
    };
    const auto stored = [&](std::size_t i) { return WeightedRow{{x[i], y[i]}, weights[i]}; };
    const auto store = [&](std::size_t i, const WeightedRow& row) {
      x[i] = row.x;
      y[i] = row.y;
      weights[i] = row.weight;
    };
    sort_rows(size(), row_at, threads, stored, store);
  }

  void allocate(std::size_t rows, const Threads& threads) {
    const std::array columns{&x, &y};
    threads.for_each(columns.size(),
                     [&](std::size_t i) { *columns[i] = large_vector<double>(rows); });
  }

  bool increasing_;
};

}  // namespace isobandit::detail
