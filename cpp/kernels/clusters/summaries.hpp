#pragma once

// What the Python layer needs to know of each cluster.

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "isobandit/clusters.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/clusters/visits.hpp"
#include "isobandit/detail/fitting/fraction.hpp"
#include "isobandit/detail/rows/order_statistics.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Each cluster's own `tau`-quantile, by the fit's rule: its least value that covers that share.
inline std::vector<double> own_quantiles(Values y, const Clusters& clusters, double tau) {
  const std::vector<std::uint32_t>& numbers = clusters.numbers();
  require_one_label_a_row(numbers, y);
  std::vector<std::size_t> next(clusters.count() + 1);  // A cluster's next free place.
  for (const std::size_t number : numbers) ++next[number + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<double> grouped(y.size());
  for (std::size_t i = 0; i < y.size(); ++i) grouped[next[numbers[i]]++] = y[i];

  const Fraction share = as_fraction(tau);
  std::vector<double> quantiles(clusters.count());
  for (std::size_t cluster = 0, begin = 0; cluster < clusters.count(); begin = next[cluster++]) {
    quantiles[cluster] = own_quantile(&grouped[begin], next[cluster] - begin, share);
  }
  return quantiles;
}

struct ClusterWeights {
  std::vector<double> of_rows;  ///< Those of a band's fit, in the order of the input.
  std::vector<double> visits;   ///< By cluster.
};

inline ClusterWeights cluster_weights(Values x, const Clusters& clusters) {
  // In the place of y, each row's number goes through the sort.
  std::vector<double> rows(x.size());
  std::iota(rows.begin(), rows.end(), 0.0);
  const auto [design, visits] = clustered_design(x, rows, clusters.numbers(), clusters.count(), {});
  ClusterWeights weights{std::vector<double>(x.size()), visits.by_cluster()};
  for (std::size_t i = 0; i < design.size(); ++i) {
    weights.of_rows[static_cast<std::size_t>(design.y[i])] = design.weights[i];
  }
  return weights;
}

}  // namespace isobandit::detail
