#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/rows/large_pages.hpp"
#include "isobandit/detail/rows/sort_rows.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/surface.hpp"

namespace isobandit::detail {

/// Checked rows of positive weight, with each covariate turned to increase, and grouped into
/// distinct points. Points are numbered in lexicographic order.
class Cloud {
  struct Keyed {
    double x;
    std::uint32_t index;
    bool operator<(const Keyed& other) const {
      return x < other.x || (x == other.x && index < other.index);
    }
  };

 public:
  struct Row {
    double y;
    double weight;
    std::uint32_t point;
  };

  std::vector<double> signs;
  std::vector<double> points;  ///< Row by row.
  std::vector<Row> rows;       ///< In order of their points.

  Cloud(Covariates x, Values y, const SurfaceShape& shape, Values weights,
        Heartbeat heartbeat = {}) {
    check(x, y, shape, weights);
    for (std::size_t a = 0; a < x.width; ++a)
      signs.push_back(shape.increasing.empty() || shape.increasing[a] ? 1 : -1);
    std::vector<std::uint32_t> counted = room_for<std::uint32_t>(y.size());
    for (std::uint32_t i = 0; i < y.size(); ++i) {
      if (weights.empty() || weights[i] > 0) counted.push_back(i);
    }
    std::vector<Keyed> order = sorted_rows(counted.size(), [&](std::size_t k) {
      return Keyed{signs[0] * x.row(counted[k])[0], counted[k]};
    });
    sort_ties(order, x, y, heartbeat);
    rows = room_for<Row>(order.size());
    points = room_for<double>(order.size() * width());
    for (std::size_t k = 0; k < order.size(); ++k) {
      const std::uint32_t i = order[k].index;
      if (k == 0 || !std::equal(x.row(i), x.row(i) + width(), x.row(order[k - 1].index))) {
        for (std::size_t a = 0; a < width(); ++a) points.push_back(signs[a] * x.row(i)[a]);
      }
      rows.push_back(
          {y[i], weights.empty() ? 1 : weights[i], static_cast<std::uint32_t>(size() - 1)});
    }
    require_tractable();
  }

  [[nodiscard]] std::size_t width() const { return signs.size(); }
  [[nodiscard]] std::size_t size() const { return points.size() / width(); }
  [[nodiscard]] const double* point(std::size_t index) const { return &points[index * width()]; }

  [[nodiscard]] bool is_unweighted() const {
    return std::all_of(rows.begin(), rows.end(), [](const Row& row) { return row.weight == 1; });
  }

  /// The points' ranks on one axis. Ties go by number, which keeps the partial order as it is.
  [[nodiscard]] std::vector<std::uint32_t> ranks(std::size_t axis) const {
    const std::vector<Keyed> order = points_by([&](std::size_t i) { return point(i)[axis]; });
    std::vector<std::uint32_t> result = large_vector<std::uint32_t>(size());
    for (std::uint32_t rank = 0; rank < size(); ++rank) result[order[rank].index] = rank;
    return result;
  }

  /// The points, less some that lie between two others of the same value, and so imply nothing new.
  [[nodiscard]] std::vector<std::uint32_t> outline(const std::vector<double>& values) const {
    const std::vector<Keyed> order = points_by([&](std::size_t i) { return values[i]; });
    const auto implies = [&](Keyed low, Keyed high) {
      return low.x == high.x && std::equal(point(low.index), point(low.index) + width(),
                                           point(high.index), std::less_equal<>());
    };
    std::vector<bool> is_needed(size());
    for (std::size_t k = 0, lowest = 0, highest = size() - 1; k < size(); ++k) {
      const std::size_t back = size() - 1 - k;
      if (k == 0 || !implies(order[lowest], order[k])) is_needed[order[lowest = k].index] = true;
      if (k == 0 || !implies(order[back], order[highest]))
        is_needed[order[highest = back].index] = true;
    }
    std::vector<std::uint32_t> needed;
    for (std::uint32_t i = 0; i < size(); ++i) {
      if (is_needed[i]) needed.push_back(i);
    }
    return needed;
  }

 private:
  /// The points, by key_of(index).
  template <class KeyOf>
  [[nodiscard]] std::vector<Keyed> points_by(const KeyOf& key_of) const {
    return sorted_rows(
        size(), [&](std::size_t i) { return Keyed{key_of(i), static_cast<std::uint32_t>(i)}; });
  }

  /// By the other covariates and then by y, so that the order of the input cannot matter.
  void sort_ties(std::vector<Keyed>& order, Covariates x, Values y, Heartbeat& heartbeat) const {
    const auto precedes = [&](Keyed p, Keyed q) {
      heartbeat.count(1);
      for (std::size_t a = 1; a < width(); ++a) {
        if (x.row(p.index)[a] != x.row(q.index)[a])
          return signs[a] * x.row(p.index)[a] < signs[a] * x.row(q.index)[a];
      }
      return y[p.index] < y[q.index];
    };
    for (auto first = order.begin(); first != order.end();) {
      const auto last =
          std::find_if(first, order.end(), [&](Keyed each) { return each.x != first->x; });
      std::sort(first, last, precedes);
      first = last;
    }
  }

  static void check(Covariates x, Values y, const SurfaceShape& shape, Values weights) {
    if (x.width < 2) refuse("a surface needs at least 2 covariates, got ", x.width);
    if (x.width > most_covariates)
      refuse("a surface takes at most ", most_covariates, " covariates, got ", x.width, instead);
    if (x.values.size() != y.size() * x.width)
      refuse("x and y must have the same number of rows, got ", x.rows(), " and ", y.size());
    if (y.empty()) refuse("x and y must not be empty");
    if (!shape.increasing.empty() && shape.increasing.size() != x.width) {
      refuse("increasing must have one entry for each of ", x.width, " covariates, got ",
             shape.increasing.size());
    }
    for (std::size_t i = 0; i < x.values.size(); ++i) {
      if (!std::isfinite(x.values[i]))
        refuse("x must be finite, but x[", i / x.width, ", ", i % x.width, "] is ", x.values[i]);
    }
    require_finite("y", y);
    require_valid(shape.bounds);
    checked_range(weights, y);
  }

  void require_tractable() const {
    const std::size_t most = width() <= 5 ? 200'000 : 20'000;
    if (width() > 2 && size() > most) {
      refuse("in ", width(), " covariates a surface takes at most ", most, " distinct points, got ",
             size(), "; round the covariates to fewer values", instead);
    }
  }

  static constexpr const char* instead =
      "; for more, use boosting with monotone constraints, such as scikit-learn's "
      "HistGradientBoostingRegressor";
};

/// A point of a part of the cloud, and what it gains by lying above a threshold.
template <class Whole>
struct PointGain {
  Whole gain;
  std::uint32_t point;
  bool is_above;  ///< The answer: whether it is in the smallest upper set of greatest gain.
};

}  // namespace isobandit::detail
