#pragma once

// A visit is the rows of one cluster at one x. However many they are, together they count once.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/threads.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Visits, in order of x.
struct Visits {
  std::size_t clusters = 0;
  std::vector<double> x;
  std::vector<std::uint32_t> cluster;
  std::vector<std::uint32_t> starts{0};  ///< Of each one's rows, and then the end of the last.
  std::vector<double> y;                 ///< By row. It rises within a visit.

  [[nodiscard]] std::size_t size() const { return x.size(); }
  [[nodiscard]] Window rows(std::size_t visit) const { return {starts[visit], starts[visit + 1]}; }

  /// The same, turned half a circle.
  [[nodiscard]] Visits turned() const {
    Visits result{clusters,
                  detail::turned(x),
                  {cluster.rbegin(), cluster.rend()},
                  {starts.rbegin(), starts.rend()},
                  detail::turned(y)};
    for (std::uint32_t& start : result.starts) start = starts.back() - start;
    return result;
  }

  /// How many visits each cluster has.
  [[nodiscard]] std::vector<double> by_cluster() const {
    std::vector<double> counts(clusters);
    for (const std::uint32_t own : cluster) ++counts[own];
    return counts;
  }
};

/// In the design's weights each cluster has 1 in all, which its visits share equally.
struct ClusteredDesign {
  Design design;
  Visits visits;
};

inline void require_one_label_a_row(const std::vector<std::uint32_t>& numbers, Values y) {
  if (numbers.size() != y.size()) {
    refuse("clusters and y must have the same length, got ", numbers.size(), " and ", y.size());
  }
}

/// Lists the visits of sorted rows, and returns each row's. The design's weights hold its clusters,
/// from 1.
inline std::vector<std::uint32_t> list_visits(const Design& design, Visits& visits) {
  constexpr auto none = (std::numeric_limits<std::uint32_t>::max)();
  std::vector<std::uint32_t> latest(visits.clusters, none);  // Each cluster's visit.
  std::vector<std::uint32_t> visit_of(design.size());
  std::size_t first_at_this_x = 0;
  for (std::size_t row = 0; row < design.size(); ++row) {
    if (row > 0 && design.x[row] != design.x[row - 1]) first_at_this_x = visits.size();
    const auto cluster = static_cast<std::uint32_t>(design.weights[row] - 1);
    std::uint32_t& visit = latest[cluster];
    if (visit == none || visit < first_at_this_x) {
      visit = static_cast<std::uint32_t>(visits.size());
      visits.x.push_back(design.x[row]);
      visits.cluster.push_back(cluster);
      visits.starts.push_back(0);
    }
    visit_of[row] = visit;
    ++visits.starts[visit + 1];
  }
  std::partial_sum(visits.starts.begin(), visits.starts.end(), visits.starts.begin());
  return visit_of;
}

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

  Visits visits;
  visits.clusters = clusters;
  const std::vector<std::uint32_t> visit_of = list_visits(design, visits);
  const std::vector<double> counts = visits.by_cluster();
  // At one x the design's y falls, so each visit is filled from its end.
  std::vector<std::uint32_t> filled_from(visits.starts.begin() + 1, visits.starts.end());
  visits.y.resize(design.size());
  for (std::size_t row = 0; row < design.size(); ++row) {
    const std::uint32_t visit = visit_of[row];
    visits.y[--filled_from[visit]] = design.y[row];
    const auto rows = static_cast<double>(visits.rows(visit).size());
    design.weights[row] = 1 / (rows * counts[visits.cluster[visit]]);
  }
  return {std::move(design), std::move(visits)};
}

}  // namespace isobandit::detail
