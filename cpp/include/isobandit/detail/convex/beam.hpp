#pragma once

// A vertex of the convex quantile's linear program, read as a hinged beam.
//
// The fit is a broken line with as many pins as knots: points that it must pass through. Every
// other row pulls on it with a constant force, up if it lies above, and down if not. In order of x,
// each knot is held by one pin, to its left or its right, and is a support for the piece on its
// other side. So each piece rests on exactly two supports, and the law of the lever gives what
// they bear. Heights never enter those sums, and weights never enter the heights.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <limits>
#include <list>
#include <utility>
#include <vector>

#include "isobandit/detail/convex/chord.hpp"
#include "isobandit/detail/convex/convex_problem.hpp"
#include "isobandit/detail/convex/sum.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

class Beam {
 public:
  struct Row {
    double x;
    double y;
    double weight;
    double force;  ///< 0 while it is a pin.
  };

  /// With no row, it is a prop: it keeps the line where it is, until anything pushes.
  struct Pin {
    Point at{};
    Row* row = nullptr;
    double bears_up = 0;  ///< The greatest push that it can bear in each direction.
    double bears_down = 0;
  };

  /// With the piece that ends at it.
  struct Knot {
    Point at{};
    Row* end = nullptr;  ///< Past the rows at or before it.
    Pin pin;
    Sum load;        ///< From the piece that it supports.
    Sum about_left;  ///< The moments of the piece's rows about its supports.
    Sum about_right;
    bool may_slip = true;  ///< Whether its pins have yet to be checked,
    bool may_bend = true;  ///< and the rows between them.

    [[nodiscard]] bool is_held_from_left() const { return pin.at.x <= at.x; }
  };
  using Joint = std::list<Knot>::iterator;

  /// Props up a convex line, whose knots must include the last x, and the first if not increasing.
  Beam(std::vector<Row>& rows, double tau, bool increasing, const std::vector<Point>& line)
      : tau_(tau), increasing_(increasing) {
    Row* const first = rows.data();
    Knot anchor;
    anchor.at = ConvexProblem::far_left;
    anchor.end = first;
    anchor.pin = {anchor.at, nullptr, infinity, infinity};
    knots_.push_back(anchor);
    for (const Point point : line) {
      Knot knot;
      knot.at = point;
      knot.end = std::partition_point(knots_.back().end, first + rows.size(),
                                      [&](const Row& row) { return row.x <= point.x; });
      knot.pin.at = point;
      knots_.push_back(knot);
    }
    for (Row& row : rows) set_side(row, true);
    weigh(begin(), last());
  }

  [[nodiscard]] std::size_t size() const { return knots_.size() - 1; }
  Joint begin() { return std::next(knots_.begin()); }
  Joint end() { return knots_.end(); }
  Joint last() { return std::prev(knots_.end()); }

  /// Whether it may lose its kink. The others are the ends, where a ceiling can bind.
  bool is_hinge(Joint knot) { return knot != last() && (increasing_ || knot != begin()); }

  static Point left_support(Joint piece) {
    const Knot& start = *std::prev(piece);
    return start.is_held_from_left() ? start.at : start.pin.at;
  }
  static Point right_support(Joint piece) {
    return piece->is_held_from_left() ? piece->pin.at : piece->at;
  }

  /// What the neighbours hang on the piece's ends.
  static Sum left_load(Joint piece) {
    return std::prev(piece)->is_held_from_left() ? Sum{} : std::prev(piece)->load;
  }
  static Sum right_load(Joint piece) { return piece->is_held_from_left() ? piece->load : Sum{}; }

  /// The upward pushes on its left and right supports.
  static std::pair<Sum, Sum> pushes(Joint piece) {
    const double left = left_support(piece).x;
    const double right = right_support(piece).x;
    const auto moment_of_ends = [&](double about) {
      return (left_load(piece) * (std::prev(piece)->at.x - about)) +
             (right_load(piece) * (piece->at.x - about));
    };
    return {(piece->about_right + moment_of_ends(right)) * (-1 / (right - left)),
            (piece->about_left + moment_of_ends(left)) * (1 / (right - left))};
  }

  /// The share of its size by which rounding may have moved a force on this piece.
  static double force_tolerance(Joint piece) {
    constexpr double other_roundings = 16;
    const auto rows = static_cast<double>(piece->end - std::prev(piece)->end);
    return std::numeric_limits<double>::epsilon() * (rows + other_roundings);
  }

  void set_side(Row& row, bool is_above) const {
    row.force = (is_above ? tau_ : tau_ - 1) * row.weight;
  }

  [[nodiscard]] Pin pin_of(Row& row) const {
    row.force = 0;
    return {{row.x, row.y}, &row, (1 - tau_) * row.weight, tau_ * row.weight};
  }

  /// Puts a new pin in place of a knot's, and passes pins along until they are in order again.
  /// Returns the knot that then has it.
  Joint replace_pin(Joint knot, Pin pin) {
    for (; pin.at.x < std::prev(knot)->pin.at.x; --knot) knot->pin = std::prev(knot)->pin;
    for (; knot != last() && pin.at.x > std::next(knot)->pin.at.x; ++knot)
      knot->pin = std::next(knot)->pin;
    knot->pin = pin;
    return knot;
  }

  /// Removes a knot, and the pin of `freed`. Returns the knot after it.
  Joint remove(Joint knot, Joint freed) {
    const bool is_rightwards = freed->at.x < knot->at.x;
    while (freed != knot) {
      const auto next = is_rightwards ? std::next(freed) : std::prev(freed);
      freed->pin = next->pin;
      freed = next;
    }
    return knots_.erase(knot);
  }

  /// Adds a knot of no kink at the x of the row before `end`, and props up the part that it frees.
  /// Returns the knot with the prop.
  Joint split(Joint piece, Row* end) {
    const double x = std::prev(end)->x;
    const auto start = std::prev(piece);
    Knot knot;
    knot.at = {x, Chord(start->at, piece->at).at(x).value};
    knot.end = end;
    Pin prop{knot.at};
    if (x <= left_support(piece).x) prop.at = start->at;
    if (x >= right_support(piece).x) prop.at = piece->at;
    const auto added = knots_.insert(piece, knot);
    const auto propped = replace_pin(added, prop);
    weigh(added, piece);
    return propped;
  }

  /// Gives the knots from `first` to `last` the heights that their pins imply.
  static void settle(Joint first, Joint last) {
    for (auto knot = first; knot != std::next(last); ++knot) {
      if (knot->is_held_from_left())
        knot->at.y = extended(left_support(knot), knot->pin.at, knot->at.x);
    }
    for (auto knot = last; knot != std::prev(first); --knot) {
      if (!knot->is_held_from_left())
        knot->at.y = extended(right_support(std::next(knot)), knot->pin.at, knot->at.x);
    }
  }

  /// Reads the rows of the pieces from `first` to `last` afresh, and passes on their loads.
  void weigh(Joint first, Joint last) {
    for (auto piece = first; piece != std::next(last); ++piece) {
      sum_moments(piece);
      unbalanced_.push_back(piece);
    }
    while (!unbalanced_.empty()) {
      const auto piece = unbalanced_.back();
      unbalanced_.pop_back();
      pass_on_loads(piece);
    }
  }

  /// Removes the knots near these that rounding has left concave, and widens the range to suit.
  void drop_concave_knots(Joint& first, Joint& last) {
    auto knot = first == begin() ? first : std::prev(first);
    while (knot != std::next(last)) {
      if (!is_concave(knot)) {
        ++knot;
        continue;
      }
      const auto before = std::prev(knot);
      const auto after = std::next(knot);
      if (before != knots_.begin()) swap_for_a_prop(before);
      swap_for_a_prop(knot);
      swap_for_a_prop(after);
      const bool was_first = before->at.x < first->at.x;
      if (after->at.x >= last->at.x) last = after == this->last() ? after : std::next(after);
      knots_.erase(knot);
      knot = before == knots_.begin() ? after : before;
      if (was_first || first == before) first = knot;
    }
  }

 private:
  /// The line from `from` through `through`, at an x that is not before the latter.
  static double extended(Point from, Point through, double x) {
    const double height =
        through.y + ((through.y - from.y) * ((x - through.x) / (through.x - from.x)));
    if (!std::isfinite(height)) fail_to_fit("its heights left the range of doubles");
    return height;
  }

  bool is_concave(Joint knot) {
    if (!is_hinge(knot)) return false;
    const Chord chord(std::prev(knot)->at, std::next(knot)->at);
    return chord.residual(knot->at).is_positive(height_tolerance);
  }

  void swap_for_a_prop(Joint knot) const {
    if (knot->pin.row != nullptr) set_side(*knot->pin.row, true);
    knot->pin = {knot->at};
  }

  /// A row that is on the line but for rounding keeps its side, since either force suits it.
  void sum_moments(Joint piece) const {
    const Chord line(std::prev(piece)->at, piece->at);
    const double left = left_support(piece).x;
    const double right = right_support(piece).x;
    Sum about_left;
    Sum about_right;
    for (Row* row = std::prev(piece)->end; row != piece->end; ++row) {
      const bool is_below = row->y < line.at(row->x).value;
      if (is_below != (row->force < 0) && row->force != 0) {
        const Sum residual = line.residual({row->x, row->y});
        if ((is_below ? -residual : residual).is_positive(height_tolerance))
          set_side(*row, !is_below);
      }
      about_left += Sum::of(row->force * (row->x - left));
      about_right += Sum::of(row->force * (row->x - right));
    }
    piece->about_left = about_left;
    piece->about_right = about_right;
  }

  void pass_on_loads(Joint piece) {
    piece->may_slip = true;
    piece->may_bend = true;
    const auto [on_left, on_right] = pushes(piece);
    if (!std::isfinite(on_left.size + on_right.size))
      fail_to_fit("its forces left the range of doubles");
    const auto load = [&](Joint knot, Sum push, Joint holder) {
      if (knot->load == push) return;
      knot->load = push;
      unbalanced_.push_back(holder);
    };
    const auto start = std::prev(piece);
    if (piece != begin() && start->is_held_from_left()) load(start, on_left, start);
    if (!piece->is_held_from_left()) load(piece, on_right, std::next(piece));
  }

  double tau_;
  bool increasing_;
  std::list<Knot> knots_;
  std::vector<Joint> unbalanced_;
};

}  // namespace isobandit::detail
