#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/convex/interior_point.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Rows with x from 0 to 1, y of about unit size, and weights that average 1.
struct UnitRows {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> weights;
};

/// Shrinks a quantile's problem, by pooling rows that seem sure to stay on one side of the fit.
/// A pool stands at its rows' mean. That can only lower the loss, and not at all if they do stay.
class Pools {
 public:
  Pools(const UnitRows& rows, double tau)
      : rows_(rows), tau_(tau), is_alone_(rows.y.size()), pool_of_(rows.y.size()) {}

  void dissolve() { is_alone_.assign(is_alone_.size(), 1); }
  void regroup() { is_alone_.assign(is_alone_.size(), 0); }

  [[nodiscard]] std::size_t pool_of(std::size_t row) const { return pool_of_[row]; }
  [[nodiscard]] bool is_alone(std::size_t row) const { return is_alone_[row] != 0; }

  /// Rows nearest the fit stand alone from now on. The rest are pooled by piece, and by the sign
  /// and binary exponent of their residual. `starts` are the pieces' first rows, and then the end.
  std::vector<KnotProblem::Row> pooled(const std::vector<std::size_t>& starts,
                                       const std::vector<double>& residuals) {
    const Nearness nearby = nearness(residuals);
    std::vector<KnotProblem::Row> pools;
    std::array<std::uint32_t, 2 * sizes> open{};  // One more than a pool's index.
    std::size_t seen = 0;
    for (std::size_t piece = 0; piece + 1 < starts.size(); ++piece) {
      const std::size_t earlier = pools.size();
      for (std::size_t i = starts[piece]; i < starts[piece + 1]; ++i) {
        const double distance = std::abs(residuals[i]);
        if (distance <= nearby.distance && !is_alone(i) && ++seen % nearby.stride == 0) {
          is_alone_[i] = 1;
          open[0] = 0;  // The nearest pools, on both sides, end at a row that stands alone.
          open[1] = 0;
        }
        const std::size_t side = residuals[i] > 0 ? 1 : 0;
        std::uint32_t own = 0;
        std::uint32_t& pool =
            is_alone(i) ? own : open[(2 * size_class(distance, nearby.distance)) + side];
        if (pool <= earlier) {
          pools.push_back({piece});
          pool = static_cast<std::uint32_t>(pools.size());
        }
        pool_of_[i] = pool - 1;
        KnotProblem::Row& sums = pools[pool_of_[i]];  // Its `rise` holds its weight for now.
        sums.offset += rows_.weights[i] * (rows_.x[i] - rows_.x[starts[piece]]);
        sums.y += rows_.weights[i] * rows_.y[i];
        sums.rise += rows_.weights[i];
      }
    }
    for (KnotProblem::Row& pool : pools) {
      const double weight = pool.rise;
      pool = {pool.piece, pool.offset / weight, pool.y / weight, tau_ * weight,
              (1 - tau_) * weight};
    }
    return pools;
  }

 private:
  static constexpr std::size_t sizes = 64;  ///< Of residuals, each twice the last.
  static constexpr std::size_t sampled = std::size_t{1} << 15U;
  static constexpr std::size_t least_alone = 50;
  static constexpr double rounding = 1e-12;  ///< Residuals that differ by less are tied.

  /// Where ties put many rows within the distance, only one in each `stride` stands alone.
  struct Nearness {
    double distance;
    std::size_t stride;
  };

  /// For about sqrt(n) more rows.
  [[nodiscard]] Nearness nearness(const std::vector<double>& residuals) const {
    const std::size_t size = residuals.size();
    std::vector<double> sample;
    for (std::size_t i = 0; i < size; i += 1 + (size / sampled)) {
      if (!is_alone(i)) sample.push_back(std::abs(residuals[i]));
    }
    const auto root = static_cast<std::size_t>(std::sqrt(static_cast<double>(size)));
    const std::size_t wanted = sample.size() * (least_alone + root) / size;
    if (wanted >= sample.size()) return {infinity, 1};
    std::nth_element(sample.begin(), sample.begin() + static_cast<std::ptrdiff_t>(wanted),
                     sample.end());
    const double distance = sample[wanted] + rounding;
    const auto within =
        std::count_if(sample.begin(), sample.end(), [&](double each) { return each <= distance; });
    return {distance, static_cast<std::size_t>(within) / (wanted + 1)};
  }

  static std::size_t size_class(double distance, double nearby) {
    if (distance <= nearby) return 0;
    const std::uint64_t doublings = (ordinal(distance) - ordinal(nearby)) >> 52U;
    return static_cast<std::size_t>(std::min<std::uint64_t>(1 + doublings, sizes - 1));
  }

  const UnitRows& rows_;
  double tau_;
  std::vector<std::uint8_t> is_alone_;
  std::vector<std::uint32_t> pool_of_;
};

}  // namespace isobandit::detail
