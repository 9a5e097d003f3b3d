#pragma once

// One step of the simplex method, with the long steps of Barrodale and Roberts (1973).
//
// When a pin lets go, its piece turns about its other support. That moves the knots which the piece
// holds, so their other pieces turn too. The loss falls at a rate that drops at each row which the
// line passes. The step ends at the row where the rate reaches 0, or sooner if a kink vanishes or
// an end meets the ceiling.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <tuple>
#include <vector>

#include "isobandit/detail/convex/beam.hpp"
#include "isobandit/detail/convex/chord.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// A knot's pin lets go.
struct Slip {
  Beam::Joint knot;
  bool is_upwards;
  double rate;  ///< At which the loss falls, for each unit that the line moves at the pin.
};

class Pivot {
 public:
  Pivot(Beam& beam, double ceiling) : beam_(beam), ceiling_(ceiling) {}

  /// Takes the whole step. Returns the first piece that it changed.
  Beam::Joint take(Slip slip) {
    find_stop(slip);
    let_go(slip);
    auto first = turns_.front().piece;
    auto last = turns_.back().piece;
    if (is_stopped_by_a_row_) {
      Beam::Row& stop = *crossings_.back().row;
      crossings_.pop_back();
      beam_.replace_pin(slip.knot, beam_.pin_of(stop));
    } else if (!beam_.is_hinge(stop_)) {
      beam_.replace_pin(slip.knot, {{stop_->at.x, ceiling_}, nullptr, infinity, 0});
    } else {
      const bool was_first = stop_ == first;
      const bool was_last = stop_ == last;
      const auto after = beam_.remove(stop_, slip.knot);
      if (was_first) first = after;
      if (was_last) last = after;
    }
    for (const Crossing crossing : crossings_)
      beam_.set_side(*crossing.row, crossing.row->force < 0);
    return finish(first, last);
  }

  /// For a slip that costs nothing: goes half of the way to where it would start to cost.
  void take_half(Slip slip) {
    find_stop(slip);
    if (length_ == 0) return;
    const Point pin = slip.knot->pin.at;
    let_go(slip);
    slip.knot->pin = {{pin.x, pin.y + (slip.is_upwards ? length_ / 2 : -length_ / 2)}};
    finish(turns_.front().piece, turns_.back().piece);
  }

 private:
  struct Turn {
    Beam::Joint piece;
    double centre;
    double slope;  ///< Its change, for each unit of the step.

    [[nodiscard]] double lift(double x) const { return slope * (x - centre); }
  };

  struct Crossing {
    double length;  ///< Of the step that reaches the row.
    double drop;    ///< In the rate.
    Beam::Row* row;

    bool operator<(const Crossing& other) const {
      return std::tie(length, row) < std::tie(other.length, other.row);
    }
  };

  static Turn turn_about(double centre, Beam::Joint piece, Point moved) {
    return {piece, centre, moved.y / (moved.x - centre)};
  }

  void let_go(Slip slip) {
    if (slip.knot->pin.row != nullptr) beam_.set_side(*slip.knot->pin.row, !slip.is_upwards);
  }

  Beam::Joint finish(Beam::Joint first, Beam::Joint last) {
    Beam::settle(first, last);
    beam_.drop_concave_knots(first, last);
    beam_.weigh(first, last);
    return first;
  }

  void find_stop(Slip slip) {
    find_turns(slip);
    length_ = infinity;
    for (std::size_t k = 0; k < turns_.size(); ++k) {
      const double next_slope = k + 1 < turns_.size() ? turns_[k + 1].slope : 0;
      stop_at_knot(turns_[k].piece, next_slope - turns_[k].slope,
                   turns_[k].lift(turns_[k].piece->at.x));
    }
    if (turns_[0].piece != beam_.begin())
      stop_at_knot(std::prev(turns_[0].piece), turns_[0].slope, 0);
    rate_ = slip.rate;
    is_stopped_by_a_row_ = false;
    crossings_.clear();
    for (const Turn turn : turns_) find_crossings(turn);
    keep_the_nearest();
    // Beyond the last row the loss must rise, whatever rounding has left of the rate.
    if (length_ == infinity && !crossings_.empty()) {
      is_stopped_by_a_row_ = true;
      length_ = crossings_.back().length;
    }
    if (length_ == infinity) fail_to_fit("a step had no end");
  }

  /// From left to right.
  void find_turns(Slip slip) {
    const Point moved{slip.knot->pin.at.x, slip.is_upwards ? 1.0 : -1.0};
    const bool is_right_support = slip.knot->is_held_from_left();
    const auto own = is_right_support ? slip.knot : std::next(slip.knot);
    const Point centre = is_right_support ? Beam::left_support(own) : Beam::right_support(own);
    turns_.assign(1, turn_about(centre.x, own, moved));
    for (auto knot = std::prev(own); !knot->is_held_from_left(); --knot) {
      const double lift = turns_.back().lift(knot->at.x);
      turns_.push_back(turn_about(Beam::left_support(knot).x, knot, {knot->at.x, lift}));
    }
    std::reverse(turns_.begin(), turns_.end());
    for (auto knot = own; knot != beam_.last() && knot->is_held_from_left(); ++knot) {
      const double lift = turns_.back().lift(knot->at.x);
      if (lift == 0) break;
      const auto next = std::next(knot);
      turns_.push_back(turn_about(Beam::right_support(next).x, next, {knot->at.x, lift}));
    }
  }

  void stop_at_knot(Beam::Joint knot, double bending, double lift) {
    double length = infinity;
    if (!beam_.is_hinge(knot)) {
      if (lift > 0) length = (ceiling_ - knot->at.y) / lift;
    } else if (bending < 0) {
      const double before = slope_between(std::prev(knot)->at, knot->at);
      length = (before - slope_between(knot->at, std::next(knot)->at)) / bending;
    }
    if (length >= length_) return;
    length_ = (std::max)(length, 0.0);
    stop_ = knot;
  }

  void find_crossings(Turn turn) {
    constexpr std::size_t batch = 32;
    const Chord line(std::prev(turn.piece)->at, turn.piece->at);
    std::size_t room = (2 * crossings_.size()) + batch;
    for (Beam::Row* row = std::prev(turn.piece)->end; row != turn.piece->end; ++row) {
      const double side = std::copysign(1.0, row->force);
      const double distance = (std::max)(side * line.residual({row->x, row->y}).value, 0.0);
      const double approach = side * turn.lift(row->x);
      if (!(distance < length_ * approach) || row->force == 0) continue;
      crossings_.push_back({distance / approach, row->weight * approach, row});
      if (crossings_.size() < room) continue;
      keep_the_nearest();
      room = (2 * crossings_.size()) + batch;
    }
  }

  /// Sorts the crossings, and cuts them off at the one that uses up the rate, if any does.
  void keep_the_nearest() {
    std::sort(crossings_.begin(), crossings_.end());
    double dropped = 0;
    for (std::size_t k = 0; k < crossings_.size(); ++k) {
      dropped += crossings_[k].drop;
      if (dropped < rate_) continue;
      length_ = crossings_[k].length;
      is_stopped_by_a_row_ = true;
      crossings_.resize(k + 1);
    }
  }

  Beam& beam_;
  double ceiling_;
  std::vector<Turn> turns_;
  std::vector<Crossing> crossings_;
  double rate_ = 0;
  double length_ = 0;
  bool is_stopped_by_a_row_ = false;  ///< The last of `crossings_`. Otherwise by `stop_`.
  Beam::Joint stop_;
};

}  // namespace isobandit::detail
