#pragma once

// The convex line of least pinball loss. A beam is optimal when
//
//   no pin is pushed harder than its own row could pull, and
//   at no row does the moment of the forces favour a new kink.
//
// Each condition is tested on a sum of nearby forces, to within that sum's own rounding. The proof
// that they suffice is in docs/methods.md.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <optional>
#include <vector>

#include "isobandit/detail/convex/beam.hpp"
#include "isobandit/detail/convex/pivot.hpp"
#include "isobandit/detail/convex/sum.hpp"

namespace isobandit::detail {

class Simplex {
 public:
  Simplex(Beam& beam, double ceiling) : beam_(beam), pivot_(beam, ceiling) {}

  /// Steps until every condition holds, and returns whether they came to before the steps ran out.
  [[nodiscard]] bool optimise(std::size_t steps_for_a_knot) {
    steps_ = 0;
    do {
      for (auto piece = beam_.begin(); piece != beam_.end(); piece = relieve(piece)) {
        if (steps_ > steps_for_a_knot * (beam_.size() + spare_knots)) return false;
      }
      for (auto piece = beam_.begin(); piece != beam_.end();) piece = bend(piece);
    } while (std::any_of(beam_.begin(), beam_.end(), std::mem_fn(&Beam::Knot::may_bend)));
    return true;
  }

  /// Where the loss is flat, as between the two middle rows of an even number, moves to the middle.
  void centre() {
    for (auto knot = beam_.begin(); knot != beam_.end(); ++knot) {
      if (knot->pin.row == nullptr) continue;
      const double tolerance = Beam::force_tolerance(piece_of_pin(knot));
      for (const bool is_upwards : {true, false}) {
        if ((-excess(knot, is_upwards)).is_positive(tolerance)) continue;
        pivot_.take_half({knot, is_upwards, 0});
        break;
      }
    }
  }

 private:
  static constexpr std::size_t spare_knots = 20;

  static Beam::Joint piece_of_pin(Beam::Joint knot) {
    return knot->is_held_from_left() ? knot : std::next(knot);
  }

  /// The push on a knot's pin in one direction, less what it can bear.
  static Sum excess(Beam::Joint knot, bool is_upwards) {
    const auto [on_left, on_right] = Beam::pushes(piece_of_pin(knot));
    const Sum push = knot->is_held_from_left() ? on_right : on_left;
    return is_upwards ? push - Sum::of(knot->pin.bears_up) : -push - Sum::of(knot->pin.bears_down);
  }

  static std::optional<Slip> slip_of(Beam::Joint knot) {
    for (const bool is_upwards : {true, false}) {
      const Sum rate = excess(knot, is_upwards);
      if (rate.is_positive(Beam::force_tolerance(piece_of_pin(knot))))
        return Slip{knot, is_upwards, rate.value};
    }
    return std::nullopt;
  }

  /// Lets one of the piece's pins slip, if one must. Returns the piece to look at next.
  Beam::Joint relieve(Beam::Joint piece) {
    if (!piece->may_slip) return std::next(piece);
    std::optional<Slip> slip;
    if (!std::prev(piece)->is_held_from_left()) slip = slip_of(std::prev(piece));
    if (!slip && piece->is_held_from_left()) slip = slip_of(piece);
    piece->may_slip = slip.has_value();
    return slip ? step(*slip) : std::next(piece);
  }

  /// Gives a piece whose pins hold a new knot, if one pays. Returns the piece to look at next.
  Beam::Joint bend(Beam::Joint piece) {
    if (piece->may_slip || !piece->may_bend) return std::next(piece);
    piece->may_bend = false;
    Beam::Row* const end = best_kink(piece);
    if (end == nullptr) return std::next(piece);
    const std::optional<Slip> slip = slip_of(beam_.split(piece, end));
    return slip ? step(*slip) : piece;
  }

  Beam::Joint step(Slip slip) {
    ++steps_;
    return pivot_.take(slip);
  }

  /// Past the rows at the x where a new kink would lower the loss fastest, or null if none would.
  ///
  /// With supports at p and q, that rate is a bending moment. Outside them it is the moment about t
  /// of the forces beyond t. Between them it is -(A (q - t) + B (t - p)) / (q - p), for the moment
  /// A about p of the forces up to t, and the moment B about q of the others.
  Beam::Row* best_kink(Beam::Joint piece) {
    Beam::Row* const rows = std::prev(piece)->end;
    const auto size = static_cast<std::size_t>(piece->end - rows);
    const double p = Beam::left_support(piece).x;
    const double q = Beam::right_support(piece).x;
    const double tolerance = Beam::force_tolerance(piece);
    Beam::Row* best = nullptr;
    double greatest = 0;
    const auto offer = [&](std::size_t end, Sum moment) {
      if (moment.value <= greatest || !moment.is_positive(tolerance)) return;
      if (end == size || rows[end].x == rows[end - 1].x) return;
      greatest = moment.value;
      best = rows + end;
    };

    if (from_right_.size() < size) from_right_.resize(size);
    double passed = piece->at.x;
    Sum force = Beam::right_load(piece);
    Sum moment;
    std::size_t i = size;
    for (; i > 0 && rows[i - 1].x >= q; --i) {
      moment += force * (passed - rows[i - 1].x);
      passed = rows[i - 1].x;
      offer(i, moment);
      force += Sum::of(rows[i - 1].force);
    }
    const std::size_t inner_end = i;
    for (moment = -(moment + (force * (passed - q))); i > 0 && rows[i - 1].x > p; --i) {
      from_right_[i - 1] = moment;
      moment += Sum::of(rows[i - 1].force * (q - rows[i - 1].x));
    }

    const std::size_t inner_begin = i;
    passed = std::prev(piece)->at.x;
    force = Beam::left_load(piece);
    moment = {};
    for (i = 0; i < inner_begin; ++i) {
      moment += force * (rows[i].x - passed);
      passed = rows[i].x;
      offer(i + 1, moment);
      force += Sum::of(rows[i].force);
    }
    const double per_length = 1 / (q - p);
    for (moment = -(moment + (force * (p - passed))); i < inner_end; ++i) {
      const double t = rows[i].x;
      moment += Sum::of(rows[i].force * (t - p));
      offer(i + 1, ((moment * (q - t)) + (from_right_[i] * (t - p))) * -per_length);
    }
    return best;
  }

  Beam& beam_;
  Pivot pivot_;
  std::vector<Sum> from_right_;
  std::size_t steps_ = 0;
};

}  // namespace isobandit::detail
