#pragma once

// A visit is the rows of one cluster at one x. However many they are, together they count once.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Columns that go with sorted rows.
struct Visits {
  std::size_t clusters = 0;
  std::vector<std::uint32_t> cluster;
  std::vector<double> share;  ///< 1 over the number of rows in the row's visit.
  std::vector<double> opens;  ///< 1 for one row of each visit, and 0 for the others.

  /// For rows that are turned half a circle.
  [[nodiscard]] Visits reversed() const {
    return {clusters,
            {cluster.rbegin(), cluster.rend()},
            {share.rbegin(), share.rend()},
            {opens.rbegin(), opens.rend()}};
  }

  /// How many visits each cluster has.
  [[nodiscard]] std::vector<double> by_cluster() const {
    std::vector<double> counts(clusters);
    for (std::size_t i = 0; i < cluster.size(); ++i) counts[cluster[i]] += opens[i];
    return counts;
  }
};

/// `x` is sorted, and `cluster` is in its order.
inline Visits visits_of(const std::vector<double>& x, std::vector<std::uint32_t> cluster,
                        std::size_t clusters) {
  Visits visits{clusters, std::move(cluster), std::vector<double>(x.size(), 1),
                std::vector<double>(x.size(), 1)};
  std::vector<std::uint32_t> rows(clusters);  // Of each cluster, at the x in hand.
  for (std::size_t begin = 0, end = 0; begin < x.size(); begin = end) {
    while (end < x.size() && x[end] == x[begin]) ++end;
    if (end - begin == 1) continue;
    for (std::size_t i = begin; i < end; ++i) visits.opens[i] = ++rows[visits.cluster[i]] == 1;
    for (std::size_t i = begin; i < end; ++i) visits.share[i] /= rows[visits.cluster[i]];
    for (std::size_t i = begin; i < end; ++i) rows[visits.cluster[i]] = 0;
  }
  return visits;
}

inline void require_one_label_a_row(const std::vector<std::uint32_t>& numbers, Values y) {
  if (numbers.size() != y.size()) {
    refuse("clusters and y must have the same length, got ", numbers.size(), " and ", y.size());
  }
}

/// In the design's weights each cluster has 1 in all, which its visits share equally.
struct ClusteredDesign {
  Design design;
  Visits visits;
};

/// `numbers` holds each row's cluster, from 0 up to `clusters`.
inline ClusteredDesign clustered_design(Values x, Values y,
                                        const std::vector<std::uint32_t>& numbers,
                                        std::size_t clusters, const Shape& shape,
                                        const Threads& threads = {}) {
  require_one_label_a_row(numbers, y);
  // The clusters go through the sort in the place of the weights, which must be positive.
  std::vector<double> from_one(numbers.begin(), numbers.end());
  for (double& number : from_one) number += 1;
  Design design(x, y, shape, from_one, threads);
  std::vector<std::uint32_t> sorted(design.size());
  std::transform(design.weights.begin(), design.weights.end(), sorted.begin(),
                 [](double number) { return static_cast<std::uint32_t>(number - 1); });

  Visits visits = visits_of(design.x, std::move(sorted), clusters);
  const std::vector<double> counts = visits.by_cluster();
  for (std::size_t i = 0; i < design.size(); ++i) {
    design.weights[i] = visits.share[i] / counts[visits.cluster[i]];
  }
  return {std::move(design), std::move(visits)};
}

}  // namespace isobandit::detail
