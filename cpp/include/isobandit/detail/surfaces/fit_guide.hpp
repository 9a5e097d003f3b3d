#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/rows/large_pages.hpp"
#include "isobandit/detail/rows/sort_rows.hpp"
#include "isobandit/detail/surfaces/cloud.hpp"
#include "isobandit/detail/surfaces/guide.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/surface.hpp"

namespace isobandit::detail {

/// The least values at which the rows' weight reaches 1, 2, ..., `parts` parts of the total.
template <class Value>
std::vector<double> weighted_quantiles(const Cloud& cloud, std::size_t parts,
                                       const Value& value_of) {
  struct Weighed {
    double x;
    double weight;
    // Ties have an order too, so that the running sum rounds alike however they are sorted.
    bool operator<(const Weighed& other) const {
      return x < other.x || (x == other.x && weight < other.weight);
    }
  };
  double heaviest = 0;
  for (const Cloud::Row& row : cloud.rows) heaviest = (std::max)(heaviest, row.weight);
  const double scale = normaliser(heaviest);
  double total = 0;
  for (const Cloud::Row& row : cloud.rows) total += row.weight * scale;
  const std::vector<Weighed> sorted = sorted_rows(cloud.rows.size(), [&](std::size_t i) {
    return Weighed{value_of(cloud.rows[i]), cloud.rows[i].weight * scale};
  });
  std::vector<double> result;
  double reached = 0;
  for (const Weighed row : sorted) {
    reached += row.weight;
    while (result.size() < parts &&
           reached * static_cast<double>(parts) >= total * static_cast<double>(result.size() + 1))
      result.push_back(row.x);
  }
  result.resize(parts, sorted.back().x);
  return result;
}

/// A value's rank among the rows, from 0 to 1.
template <class Value>
StepFunction rank_function(const Cloud& cloud, const Value& value_of) {
  constexpr std::size_t parts = 256;
  const std::vector<double> tops = weighted_quantiles(cloud, parts, value_of);
  std::vector<double> knots;
  std::vector<double> ranks;
  for (auto first = tops.begin(); first != tops.end();) {
    const auto last = std::upper_bound(first, tops.end(), *first);
    knots.push_back(*first);
    ranks.push_back(static_cast<double>((first - tops.begin()) + (last - tops.begin())) /
                    (2 * parts));
    first = last;
  }
  knots.erase(knots.begin());
  return {std::move(knots), std::move(ranks)};
}

/// Least squares of the last function's ranks on the others', with no coefficient below 0.
inline std::vector<double> rank_coefficients(const Cloud& cloud,
                                             const std::vector<StepFunction>& ranks) {
  const std::size_t size = ranks.size();
  std::vector<double> means(size);
  std::vector<double> moves(size);
  std::vector<double> products(size * size);
  double total = 0;
  for (const Cloud::Row& row : cloud.rows) {
    total += row.weight;
    const double share = row.weight / total;
    for (std::size_t a = 0; a < size; ++a) {
      moves[a] = ranks[a](a + 1 < size ? cloud.point(row.point)[a] : row.y) - means[a];
      means[a] += share * moves[a];
    }
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < size; ++b) {
        double& product = products[(a * size) + b];
        product = (1 - share) * (product + (share * moves[a] * moves[b]));
      }
    }
  }
  constexpr int sweeps = 200;               // Of coordinate descent.
  constexpr double least_variance = 1e-12;  // A covariate whose ranks vary less is constant.
  std::vector<double> coefficients(cloud.width());
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (std::size_t a = 0; a < coefficients.size(); ++a) {
      const double* with_a = &products[a * size];
      const double left = with_a[size - 1] -
                          std::inner_product(coefficients.begin(), coefficients.end(), with_a, 0.0);
      if (with_a[a] > least_variance)
        coefficients[a] = (std::max)(coefficients[a] + (left / with_a[a]), 0.0);
    }
  }
  return coefficients;
}

/// The monotone fit of y on one index: a sum of the covariates' ranks, with weights.
inline Guide fit_guide(const Cloud& cloud, std::optional<double> tau, Bounds bounds,
                       Heartbeat& heartbeat) {
  std::vector<StepFunction> ranks;
  for (std::size_t a = 0; a <= cloud.width(); ++a) {
    heartbeat.count(cloud.rows.size());
    ranks.push_back(rank_function(cloud, [&](const Cloud::Row& row) {
      return a < cloud.width() ? cloud.point(row.point)[a] : row.y;
    }));
  }
  constexpr double resolution = 0x1p20;
  Guide guide{{}, StepFunction({}, {0})};
  const std::vector<double> coefficients = rank_coefficients(cloud, ranks);
  for (std::size_t a = 0; a < cloud.width(); ++a) {
    std::vector<double> values = ranks[a].values();
    // Whole numbers add up exactly, so rounding cannot split a tie.
    for (double& value : values) value = std::round(value * coefficients[a] * resolution);
    guide.terms.emplace_back(ranks[a].knots(), std::move(values));
  }
  const bool is_weighted = !cloud.is_unweighted();
  std::vector<double> index = room_for<double>(cloud.rows.size());
  std::vector<double> y = room_for<double>(cloud.rows.size());
  std::vector<double> weights;
  for (const Cloud::Row& row : cloud.rows) {
    index.push_back(guide.index(cloud.point(row.point)));
    y.push_back(row.y);
    heartbeat.count(1);
    if (is_weighted) weights.push_back(row.weight);
  }
  guide.link = rising_fit(index, y, tau, bounds, weights);
  return guide;
}

}  // namespace isobandit::detail
