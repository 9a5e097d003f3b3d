#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/surfaces/cloud.hpp"

namespace isobandit::detail {

/// A set of whole numbers below a limit, as a tree of words.
class RankSet {
 public:
  static constexpr std::size_t none = ~std::size_t{0};

  explicit RankSet(std::size_t limit) {
    while (levels_.empty() || limit > 1) {
      limit = (limit / word_size) + 1;
      levels_.emplace_back(limit);
    }
  }

  void insert(std::size_t rank) {
    for (auto& level : levels_) {
      level[rank / word_size] |= std::uint64_t{1} << (rank % word_size);
      rank /= word_size;
    }
  }

  void erase(std::size_t rank) {
    for (auto& level : levels_) {
      level[rank / word_size] &= ~(std::uint64_t{1} << (rank % word_size));
      if (level[rank / word_size] != 0) return;
      rank /= word_size;
    }
  }

  /// In time proportional to the words that have members.
  void clear() { clear(levels_.size() - 1, 0); }

  /// The greatest member below `rank`, or `none`.
  [[nodiscard]] std::size_t before(std::size_t rank) const {
    for (std::size_t depth = 0; depth < levels_.size(); ++depth, rank /= word_size) {
      const std::uint64_t lower =
          levels_[depth][rank / word_size] & ((std::uint64_t{1} << (rank % word_size)) - 1);
      if (lower == 0) continue;
      rank = (rank / word_size * word_size) + highest_bit(lower);
      while (depth-- > 0) rank = (rank * word_size) + highest_bit(levels_[depth][rank]);
      return rank;
    }
    return none;
  }

 private:
  // NOLINTNEXTLINE(misc-no-recursion): there are at most six levels
  void clear(std::size_t depth, std::size_t word) {
    std::uint64_t members = std::exchange(levels_[depth][word], 0);
    for (; depth > 0 && members != 0; members &= members - 1) {
      clear(depth - 1, (word * word_size) + trailing_zeros(members));
    }
  }

  std::vector<std::vector<std::uint64_t>> levels_;
};

/// Finds the smallest upper set of greatest gain in two covariates, where it is a staircase.
///
/// Sweeping along the first, `drops_` holds the differences of the best total so far as a function
/// of the staircase's height. A gain adds one, and a loss cancels the nearest ones below it.
template <class Whole>
class Staircase {
 public:
  explicit Staircase(const Cloud& cloud)
      : heights_(cloud.ranks(1)), drops_(cloud.size()), held_(cloud.size()) {}

  void operator()(std::vector<PointGain<Whole>>& points, Heartbeat& /*heartbeat*/) {
    steps_.resize(points.size());
    for (std::size_t k = 0; k < points.size(); ++k) steps_[k].height = heights_[points[k].point];
    for (std::size_t k = 0; k < points.size(); ++k) {
      if (points[k].gain.is_positive()) {
        drops_[steps_[k].height] = points[k].gain;
        held_.insert(steps_[k].height);
        steps_[k].reach = never;
      } else {
        steps_[k].reach = cancel(-points[k].gain, steps_[k].height);
      }
    }
    held_.clear();
    std::uint32_t stair = 0;
    for (std::size_t k = points.size(); k-- > 0;) {
      const auto [height, reach] = steps_[k];
      if (reach <= stair && stair <= height) stair = height + 1;
      points[k].is_above = height >= stair;
    }
  }

 private:
  static constexpr std::uint32_t never = ~std::uint32_t{0};

  struct Step {
    std::uint32_t height;
    std::uint32_t reach;  ///< For a loss: from this height up, it pays to leave the point out.
  };

  std::uint32_t cancel(Whole loss, std::size_t height) {
    for (height = held_.before(height); height != RankSet::none; height = held_.before(height)) {
      if (loss < drops_[height]) {
        drops_[height] -= loss;
        return static_cast<std::uint32_t>(height + 1);
      }
      loss -= drops_[height];
      held_.erase(height);
    }
    return 0;
  }

  std::vector<std::uint32_t> heights_;
  std::vector<Whole> drops_;
  RankSet held_;
  std::vector<Step> steps_;
};

}  // namespace isobandit::detail
