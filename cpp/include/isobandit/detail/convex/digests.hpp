#pragma once

// Smaller problems whose fits are near a quantile's own. They only give the simplex method its
// start, so they bear on its speed alone.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/convex/beam.hpp"
#include "isobandit/detail/convex/chord.hpp"
#include "isobandit/detail/convex/convex_problem.hpp"

namespace isobandit::detail {

/// Every `stride`-th row, and the last.
inline std::vector<Beam::Row> sampled(const std::vector<Beam::Row>& rows, std::size_t stride) {
  std::vector<Beam::Row> sample;
  for (std::size_t i = 0; i + 1 < rows.size(); i += stride) sample.push_back(rows[i]);
  sample.push_back(rows.back());
  return sample;
}

/// Rows that stay on one side of the fit pull as one row at their mean x does (Portnoy and Koenker,
/// 1997). So in each block the rows nearest to a rough fit stay, and the rest are pooled by side.
class Pooler {
 public:
  explicit Pooler(const std::vector<Point>& rough_fit)
      : knots_(rough_fit), piece_({ConvexProblem::far_left.x, rough_fit[0].y}, rough_fit[0]) {}

  std::vector<Beam::Row> pooled(const std::vector<Beam::Row>& rows) && {
    digest_.push_back(rows.front());
    std::size_t begin = 1;
    for (; begin + block_size < rows.size(); begin += block_size) add_block(&rows[begin]);
    digest_.insert(digest_.end(), rows.begin() + static_cast<std::ptrdiff_t>(begin), rows.end());
    return std::move(digest_);
  }

 private:
  static constexpr std::size_t block_size = 64;
  static constexpr std::size_t for_each_kept = 16;

  /// At rising x.
  double residual(const Beam::Row& row) {
    for (; row.x > knots_[next_].x; ++next_) piece_ = Chord(knots_[next_], knots_[next_ + 1]);
    return row.y - piece_.at(row.x).value;
  }

  void add_block(const Beam::Row* block) {
    for (std::size_t i = 0; i < block_size; ++i) residuals_[i] = residual(block[i]);
    weights_.fill(0);
    const auto is_nearer = [](double a, double b) { return std::abs(a) < std::abs(b); };
    for (std::size_t start = 0; start < block_size; start += for_each_kept) {
      const double* first = &residuals_[start];
      const double* nearest = std::min_element(first, first + for_each_kept, is_nearer);
      const auto kept = start + static_cast<std::size_t>(nearest - first);
      weights_[kept] = block[kept].weight;
    }
    pool_a_side(block, true);
    pool_a_side(block, false);
    for (std::size_t i = 0; i < block_size; ++i) {
      if (weights_[i] > 0) digest_.push_back({block[i].x, block[i].y, weights_[i], 0});
    }
  }

  /// The row that is nearest to their mean x takes the weight of all, so knots stay at rows.
  void pool_a_side(const Beam::Row* block, bool is_above) {
    const auto is_pooled = [&](std::size_t i) {
      return weights_[i] == 0 && (residuals_[i] > 0) == is_above;
    };
    double total = 0;
    double moment = 0;
    for (std::size_t i = 0; i < block_size; ++i) {
      const double weight = is_pooled(i) ? block[i].weight : 0;
      total += weight;
      moment += weight * (block[i].x - block[0].x);
    }
    if (total == 0) return;
    const double mean = block[0].x + (moment / total);
    std::size_t nearest = 0;
    double least = infinity;
    for (std::size_t i = 0; i < block_size; ++i) {
      const double distance = is_pooled(i) ? std::abs(block[i].x - mean) : infinity;
      nearest = distance < least ? i : nearest;
      least = (std::min)(distance, least);
    }
    weights_[nearest] = total;
  }

  const std::vector<Point>& knots_;
  Chord piece_;
  std::size_t next_ = 0;
  std::array<double, block_size> residuals_{};
  std::array<double, block_size> weights_{};  ///< In the digest, or 0 for a row that is not.
  std::vector<Beam::Row> digest_;
};

}  // namespace isobandit::detail
