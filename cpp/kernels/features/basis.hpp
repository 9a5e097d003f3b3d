#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/features/landmarks.hpp"

namespace isobandit::detail {

/// The prior covariance of two rows' costs is their likeness times (`shared`, plus 1 if they have
/// the same arm). So a job that is hard for one arm is taken to be hard for the others.
struct Covariance {
  Kernel kernel;
  double shared;
  double shared_level;  ///< The variance of a constant that all arms share,
  double own_level;     ///< and of each arm's own.
};

struct PlacedRows {
  const float* places;
  const std::int64_t* arms;
  std::size_t count;
};

/// Writes each row's covariance with each landmark, as a matrix for each of `covariances` in turn,
/// and the landmark that is nearest to each row.
inline void write_bases(const Landmarks& landmarks, const std::int64_t* their_arms, PlacedRows rows,
                        const std::vector<Covariance>& covariances, double* bases,
                        std::int64_t* nearest) {
  const std::size_t count = landmarks.count();
  Landmarks::View view;
  std::vector<float> likeness(count);
  std::vector<double> is_same(count);
  for (std::size_t row = 0; row < rows.count; ++row) {
    landmarks.look(rows.places + (row * landmarks.features()), view);
    nearest[row] =
        std::min_element(view.distances.begin(), view.distances.end()) - view.distances.begin();
    for (std::size_t m = 0; m < count; ++m) is_same[m] = their_arms[m] == rows.arms[row] ? 1 : 0;
    for (std::size_t k = 0; k < covariances.size(); ++k) {
      const Covariance prior = covariances[k];
      view.likeness(prior.kernel, likeness.data());
      double* out = bases + (((k * rows.count) + row) * count);
      for (std::size_t m = 0; m < count; ++m) {
        out[m] = (static_cast<double>(likeness[m]) * (is_same[m] + prior.shared)) +
                 (is_same[m] * prior.own_level) + prior.shared_level;
      }
    }
  }
}

}  // namespace isobandit::detail
