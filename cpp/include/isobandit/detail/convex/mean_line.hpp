#pragma once

// The convex broken line of least squared error on given knots, by the inner loop of Lawson and
// Hanson's active-set method (1974). The best line with no constraint takes one pass in each
// direction, since all that lies to one side of a knot acts on it as one mass. The line moves
// towards that one, and on the way drops a knot whose kink vanishes, or holds one at a bound.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "isobandit/detail/convex/convex_problem.hpp"
#include "isobandit/detail/convex/wing.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

class MeanLine {
 public:
  enum class Hold : std::uint8_t { none, floor, ceiling };

  struct Knot {
    std::size_t end = 0;  ///< How many distinct x are at or before it.
    Stretch piece;        ///< The rows since the knot before.
    double height = 0;
    double kink = 0;
    Hold hold = Hold::none;
    Wing left = {};
    Wing right = {};
  };

  /// Their heights and kinks must meet every constraint. The last is at the last x, and with no
  /// direction the first is at the first.
  std::vector<Knot> knots;

  MeanLine(Bounds bounds, bool increasing) : bounds_(bounds), increasing_(increasing) {}

  /// Constraints that are over `reach` knots apart hardly interact, so it yields to them together.
  void optimise(std::size_t reach) {
    find_wings();
    while (approach(reach)) find_wings();
  }

  [[nodiscard]] Sum best_height(const Knot& knot) const {
    if (knot.hold == Hold::none) return height_between(knot.left, knot.right);
    return Sum::of(knot.hold == Hold::floor ? bounds_.lower : bounds_.upper);
  }

  /// All that lies outside piece j, as the mass at each of its ends.
  [[nodiscard]] Mass left_of_piece(std::size_t j) const {
    if (j == 0) return Mass::at(ConvexProblem::far_left.y, immovable);
    return felt(knots[j - 1], knots[j - 1].left);
  }
  [[nodiscard]] Mass right_of_piece(std::size_t j) const { return felt(knots[j], knots[j].right); }

 private:
  static constexpr double immovable = ConvexProblem::heaviest * ConvexProblem::heaviest;

  /// Where a knot would go, and the share of the way at which it meets a constraint.
  struct Goal {
    double height;
    double kink;
    double share = infinity;
    Hold hold = Hold::none;  ///< With none, its kink vanishes there.
  };

  [[nodiscard]] Mass felt(const Knot& knot, const Wing& wing) const {
    return knot.hold == Hold::none ? wing.tip() : Mass::at(best_height(knot).value, immovable);
  }

  void find_wings() {
    for (std::size_t j = 0; j < knots.size(); ++j) {
      knots[j].left = Wing(left_of_piece(j));
      knots[j].piece.extend_rightwards(knots[j].left);
    }
    for (std::size_t j = knots.size() - 1; j > 0; --j) {
      knots[j - 1].right = Wing(right_of_piece(j));
      knots[j].piece.extend_leftwards(knots[j - 1].right);
    }
  }

  [[nodiscard]] Goal goal_of(std::size_t j) const {
    const Knot& knot = knots[j];
    const Sum height = best_height(knot);
    Goal goal{height.value, kink_between(knot.left, knot.right, height).value};
    if (!std::isfinite(goal.height + goal.kink)) fail_to_fit("its sums left the range of doubles");
    const auto meet = [&](double room, double room_at_goal, Hold hold) {
      if (room_at_goal >= 0) return;
      const double share = room > 0 ? room / (room - room_at_goal) : 0;
      if (share >= goal.share) return;
      goal.share = share;
      goal.hold = hold;
    };
    if (j + 1 == knots.size() || (j == 0 && !increasing_)) {
      meet(bounds_.upper - knot.height, bounds_.upper - goal.height, Hold::ceiling);
    } else if (knot.hold != Hold::floor) {  // On the floor, it is no higher than its neighbours.
      meet(knot.kink, goal.kink, Hold::none);
    }
    meet(knot.height - bounds_.lower, goal.height - bounds_.lower, Hold::floor);
    return goal;
  }

  /// Moves towards the best line on these knots. Returns whether a constraint stopped it.
  bool approach(std::size_t reach) {
    goals_.clear();
    double least = infinity;
    for (std::size_t j = 0; j < knots.size(); ++j) {
      goals_.push_back(goal_of(j));
      least = (std::min)(least, goals_[j].share);
    }
    const double share = (std::min)(least, 1.0);
    for (std::size_t j = 0; j < knots.size(); ++j) {
      knots[j].height = ((1 - share) * knots[j].height) + (share * goals_[j].height);
      knots[j].kink = ((1 - share) * knots[j].kink) + (share * goals_[j].kink);
    }
    if (least == infinity) return false;

    for (std::size_t j = 0; j < knots.size(); ++j) {
      if (goals_[j].hold != Hold::none && comes_first(j, reach)) knots[j].hold = goals_[j].hold;
    }
    const auto level = inside_the_floor();
    drop_knots([&](std::size_t j) {
      const bool is_straight = goals_[j].hold == Hold::none && comes_first(j, reach);
      return is_straight || (level.first <= j && j < level.second);
    });
    return true;
  }

  /// The knots [first, last) between those that are held on the floor. The line is level there.
  [[nodiscard]] std::pair<std::size_t, std::size_t> inside_the_floor() const {
    std::size_t first = increasing_ ? 0 : knots.size();
    std::size_t last = 0;
    for (std::size_t j = 0; j < knots.size(); ++j) {
      if (knots[j].hold != Hold::floor) continue;
      first = (std::min)(first, j + 1);
      last = j;
    }
    return {first, last};
  }

  [[nodiscard]] bool comes_first(std::size_t j, std::size_t reach) const {
    const double share = goals_[j].share;
    if (share == infinity) return false;
    for (std::size_t apart = 1; apart <= (std::min)(reach, goals_.size()); ++apart) {
      if (apart <= j && goals_[j - apart].share <= share) return false;
      if (j + apart < goals_.size() && goals_[j + apart].share < share) return false;
    }
    return true;
  }

  template <class Predicate>
  void drop_knots(const Predicate& is_dropped) {
    std::size_t kept = 0;
    for (std::size_t j = 0; j < knots.size(); ++j) {
      if (is_dropped(j)) {
        StretchJoiner joiner;
        joiner.add(knots[j].piece);
        joiner.add(knots[j + 1].piece);
        knots[j + 1].piece = joiner.result();
      } else {
        knots[kept++] = knots[j];
      }
    }
    knots.resize(kept);
  }

  Bounds bounds_;
  bool increasing_;
  std::vector<Goal> goals_;
};

}  // namespace isobandit::detail
