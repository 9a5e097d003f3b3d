#pragma once

// The convex curve of least squared error. The best line on some knots is the best of all when
//
//   no other x would take a positive kink, were it a knot too, and
//   no knot that is held at a bound would move inwards.
//
// Until then, each piece gains its best knot. Each condition is tested to within the rounding of
// its own terms, so no row is ever measured by another's size.

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "isobandit/detail/convex/chord.hpp"
#include "isobandit/detail/convex/convex_problem.hpp"
#include "isobandit/detail/convex/mean_line.hpp"
#include "isobandit/detail/convex/stretch_tree.hpp"
#include "isobandit/detail/convex/wing.hpp"

namespace isobandit::detail {

class MeanSearch {
 public:
  explicit MeanSearch(const ConvexProblem& problem)
      : tree_(problem), line_(problem.bounds(), problem.increasing()) {
    const double height = problem.bounds().clip(0);
    if (!problem.increasing()) line_.knots.push_back({1, tree_.place(0), height});
    line_.knots.push_back({tree_.size(), tree_.joined({line_.knots.size(), tree_.size()}), height});
  }

  /// The knots of the fit.
  std::vector<Point> run() && {
    std::size_t reach = first_reach;
    for (std::size_t round = 0; round < most_rounds; ++round) {
      // A search that drags on grows cautious, since only one drop at a time is sure to end. It
      // also allows for more rounding, as long pieces have.
      if (round > quick_rounds) {
        reach = (std::min)(2 * reach, tree_.size());
        tolerance_ = (std::min)(2 * tolerance_, loosest_tolerance);
      }
      line_.optimise(reach);
      if (!enlarge(Search::quick) && !enlarge(Search::complete)) return knots();
    }
    fail_to_fit("its knots did not settle");
  }

 private:
  using Knot = MeanLine::Knot;
  using Hold = MeanLine::Hold;
  enum class Search : bool { quick, complete };

  static constexpr std::size_t first_reach = 4;
  static constexpr std::size_t quick_rounds = 40;
  static constexpr std::size_t most_rounds = 1000;
  static constexpr double loosest_tolerance = 0x1p-36;
  static constexpr std::size_t quick_places = 8;  ///< A quick search tries at least so many,
  static constexpr std::size_t few_places = 16;   ///< or all of so few.
  static constexpr std::size_t block_size = 64;

  struct Part {
    Stretch rows;
    StretchTree::Run run;
    Wing right = {};  ///< At its end.
  };

  /// A place that should be a knot.
  struct Offer {
    double gain = -1;
    std::size_t end = 0;
    bool lifts_right = false;  ///< In a piece on the floor, which end would leave it.
  };

  [[nodiscard]] std::vector<Point> knots() const {
    std::vector<Point> points;
    points.reserve(line_.knots.size());
    for (const Knot& knot : line_.knots) points.push_back({tree_.x_before(knot.end), knot.height});
    return points;
  }

  [[nodiscard]] StretchTree::Run run_of(std::size_t j) const {
    return {j == 0 ? 0 : line_.knots[j - 1].end, line_.knots[j].end};
  }

  [[nodiscard]] bool is_on_the_floor(std::size_t j) const {
    return line_.knots[j].hold == Hold::floor && (j == 0 || line_.knots[j - 1].hold == Hold::floor);
  }

  [[nodiscard]] bool would_move_inwards(const Knot& knot) const {
    if (knot.hold == Hold::none) return false;
    const Sum rise = height_between(knot.left, knot.right) - line_.best_height(knot);
    return (knot.hold == Hold::floor ? rise : -rise).is_positive(tolerance_);
  }

  /// Calls visit(end, left wing, right wing) for places inside a run, given the masses at its ends.
  template <class Visitor>
  void for_each_place(StretchTree::Run run, Search search, Mass at_start, Mass at_end,
                      const Visitor& visit) {
    const std::size_t size = run.end - run.begin;
    if (size <= few_places) return visit_inside(run, Wing(at_start), Wing(at_end), visit);
    parts_.clear();
    tree_.cover(
        run, search == Search::quick ? size / quick_places : block_size,
        [&](const Stretch& rows, StretchTree::Run part) { parts_.push_back({rows, part}); });
    Wing right(at_end);
    for (auto part = parts_.rbegin(); part != parts_.rend(); ++part) {
      part->right = right;
      part->rows.extend_leftwards(right);
    }
    Wing left(at_start);
    for (const Part& part : parts_) {
      if (search == Search::complete) visit_inside(part.run, left, part.right, visit);
      part.rows.extend_rightwards(left);
      if (part.run.end < run.end) visit(part.run.end, left, part.right);
    }
  }

  /// The same for every place inside a block, given the wings at its ends.
  template <class Visitor>
  void visit_inside(StretchTree::Run run, Wing left, Wing right, const Visitor& visit) {
    for (std::size_t i = run.end - 1; i > run.begin; --i) {
      tree_.place(i).extend_leftwards(right);
      rights_[i - run.begin] = right;
    }
    for (std::size_t i = run.begin + 1; i < run.end; ++i) {
      tree_.place(i - 1).extend_rightwards(left);
      visit(i, left, rights_[i - run.begin]);
    }
  }

  Offer best_kink(std::size_t j, Search search) {
    Offer best;
    const auto weigh = [&](std::size_t end, const Wing& left, const Wing& right) {
      const Sum kink = kink_between(left, right, height_between(left, right));
      if (!kink.is_positive(tolerance_)) return;
      const double lever = left.lever() + right.lever();
      const double weight = left.tip().weight + right.tip().weight;
      const double give = left.give() + right.give() + (lever * lever / weight);
      const double gain = kink.value / give;
      if (gain > best.gain) best = {gain, end};
    };
    for_each_place(run_of(j), search, line_.left_of_piece(j), line_.right_of_piece(j), weigh);
    return best;
  }

  /// A piece on the floor cannot sag. It can only lift an end, from a new knot on.
  Offer best_lift(std::size_t j, Search search) {
    const Knot& knot = line_.knots[j];
    Offer best;
    const auto weigh = [&](std::size_t end, const Wing& wing, bool is_right) {
      const Sum rise = wing.slope(line_.best_height(knot));
      const double gain = rise.value / wing.give();
      if (rise.is_positive(tolerance_) && gain > best.gain) best = {gain, end, is_right};
    };
    const Mass at_start = j == 0 ? line_.left_of_piece(0) : line_.knots[j - 1].left.tip();
    for_each_place(run_of(j), search, at_start, knot.right.tip(),
                   [&](std::size_t end, const Wing& left, const Wing& right) {
                     if (j > 0) weigh(end, left, false);
                     weigh(end, right, true);
                   });
    return best;
  }

  /// A knot on the line as it is, in piece j.
  [[nodiscard]] Knot knot_in(std::size_t j, std::size_t end) const {
    const StretchTree::Run run = run_of(j);
    const Point start{tree_.x_before(run.begin), line_.knots[j == 0 ? 0 : j - 1].height};
    const Chord piece(start, {tree_.x_before(run.end), line_.knots[j].height});
    return {end, tree_.joined({run.begin, end}), piece.at(tree_.x_before(end)).value};
  }

  /// Frees whatever breaks the conditions of optimality. Returns whether anything did.
  bool enlarge(Search search) {
    bool has_changed = false;
    enlarged_.clear();
    for (std::size_t j = 0; j < line_.knots.size(); ++j) {
      Knot knot = line_.knots[j];
      if (would_move_inwards(knot)) {
        knot.hold = Hold::none;
        has_changed = true;
      }
      const Offer offer = is_on_the_floor(j) ? best_lift(j, search) : best_kink(j, search);
      if (offer.end > 0) {
        Knot added = knot_in(j, offer.end);
        if (is_on_the_floor(j)) {
          added.hold = Hold::floor;
          (offer.lifts_right ? knot : enlarged_.back()).hold = Hold::none;
        }
        knot.piece = tree_.joined({offer.end, knot.end});
        enlarged_.push_back(added);
        has_changed = true;
      }
      enlarged_.push_back(knot);
    }
    line_.knots.swap(enlarged_);
    return has_changed;
  }

  StretchTree tree_;
  MeanLine line_;
  double tolerance_ = height_tolerance;
  std::vector<Part> parts_;
  std::array<Wing, block_size> rights_;
  std::vector<Knot> enlarged_;
};

}  // namespace isobandit::detail
