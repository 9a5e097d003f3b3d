#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/convex/convex_problem.hpp"
#include "isobandit/detail/convex/wing.hpp"

namespace isobandit::detail {

/// The rows at each distinct x, a place, and sums of ever longer runs of places.
class StretchTree {
 public:
  /// The places [begin, end).
  struct Run {
    std::size_t begin;
    std::size_t end;
  };

  explicit StretchTree(const ConvexProblem& problem) {
    places_.reserve(problem.size() + 1);
    places_.push_back({ConvexProblem::far_left.x, {}});
    for (std::size_t i = 0; i < problem.size(); ++i) {
      if (problem.x(i) > places_.back().x) places_.push_back({problem.x(i), {}});
      places_.back().rows += Mass::at(problem.y(i), problem.weight(i));
    }
    for (std::size_t level = 0; (size() >> (level * level_bits)) >= fan_out; ++level) {
      std::vector<Stretch> parents(size() >> ((level + 1) * level_bits));
      for (std::size_t k = 0; k < parents.size(); ++k) {
        StretchJoiner joiner;
        for (std::size_t child = 0; child < fan_out; ++child)
          joiner.add(node(level, (k * fan_out) + child));
        parents[k] = joiner.result();
      }
      levels_.push_back(std::move(parents));
    }
  }

  [[nodiscard]] std::size_t size() const { return places_.size() - 1; }

  /// That of the last place before `end`, or with none the far left.
  [[nodiscard]] double x_before(std::size_t end) const { return places_[end].x; }

  /// One place, with the gap before it.
  [[nodiscard]] Stretch place(std::size_t i) const {
    constexpr double least_gap = 0x1p-200;  // Its square, times the least weight, is a double.
    return {0, {}, (std::max)(places_[i + 1].x - places_[i].x, least_gap), places_[i + 1].rows};
  }

  /// Calls visit(stretch, its run) for the fewest stretches of at most `longest` places that make
  /// up a run. They grow shorter towards its ends.
  template <class Visitor>
  void cover(Run run, std::size_t longest, const Visitor& visit) const {
    while (run.begin < run.end) {
      std::size_t level = 0;
      std::size_t length = 1;
      for (; length * fan_out <= longest; length *= fan_out, ++level) {
        if (run.begin % (length * fan_out) != 0 || run.begin + (length * fan_out) > run.end) break;
      }
      visit(node(level, run.begin >> (level * level_bits)), Run{run.begin, run.begin + length});
      run.begin += length;
    }
  }

  [[nodiscard]] Stretch joined(Run run) const {
    StretchJoiner joiner;
    cover(run, size(), [&](const Stretch& next, Run /*part*/) { joiner.add(next); });
    return joiner.result();
  }

 private:
  static constexpr std::size_t level_bits = 3;
  static constexpr std::size_t fan_out = std::size_t{1} << level_bits;

  struct Place {
    double x;
    Mass rows;
  };

  [[nodiscard]] Stretch node(std::size_t level, std::size_t index) const {
    return level == 0 ? place(index) : levels_[level - 1][index];
  }

  std::vector<Place> places_;  ///< The first is the far left.
  std::vector<std::vector<Stretch>> levels_;
};

}  // namespace isobandit::detail
