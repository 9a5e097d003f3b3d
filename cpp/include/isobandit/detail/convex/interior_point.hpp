#pragma once

// The convex broken line of least loss on given knots t[j]. The line is
//
//   g(x) = start + sum over j of kink[j] max(x - t[j], 0),
//
// which is convex if no kink but the first is negative, and increases if the first is not either.
// Split each row's residual into its parts above and below the line. The problem is then
//
//   minimise    sum over i of (rise[i] above[i] + fall[i] below[i]) + half the squared error
//   subject to  above[i] - below[i] = y[i] - g(x[i]),   above >= 0,   below >= 0,   kink >= 0.
//
// A quantile has no squared error, and a mean has rows only for its bounds. Each row's multiplier
// is a force d, from -fall to rise, and a squared error pulls with its weighted residual. Write a
// prime for the dual of a positive variable: above' = rise - d, and below' = fall + d. The line is
// optimal when
//
//   the forces sum to 0,
//   their moment about t[j], from the right, is -kink'[j], and
//   above above' = below below' = kink kink' = 0.
//
// The method keeps every variable positive, and takes Newton's steps towards products of some
// target > 0, which it lowers. For a pair p and p', with moves dp and dp', that step is
//
//   dp = wish - (p / p') dp',   where wish = target / p' - p.
//
// With dg for the move of the line at a row, and mass = 1 / (above / above' + below / below'),
//
//   dd = mass (wish of below - wish of above - dg),
//   dkink' = (kink' / kink) (wish of kink - dkink).
//
// Put into the two conditions on forces, these say that dg minimises a quadratic: that of a beam
// which bears each row's mass, and has a stiffness of kink' / kink at each knot. `SplineSystem`
// solves it in linear time.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "isobandit/detail/convex/spline_system.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// The convex broken line of least loss on given knots.
struct KnotProblem {
  /// It costs `rise` for each unit that y is above the line, and `fall` for each unit below.
  struct Row {
    std::size_t piece = 0;
    double offset = 0;  ///< From the piece's knot.
    double y = 0;
    double rise = 0;
    double fall = 0;
  };

  std::vector<double> knots;
  std::vector<Row> rows;
  std::vector<Inertia> inertias;  ///< With `loads`, half the squared error of each piece, if any.
  std::vector<Load> loads;
  bool increasing = true;
  std::vector<double> guessed_kinks;  ///< With `guessed_start`, a convex line to start from,
  double guessed_start = 0;
  double guess_error = 1;  ///< and about how far off it is. At 1, it says nothing.
  double room = infinity;  ///< The start may be bent up by at most this times that error.
};

/// Mehrotra's predictor and corrector (1992), in time linear in the problem for each step.
class InteriorPoint {
 public:
  /// It stops when the duality gap is `tolerance`. The data should be of about unit size.
  InteriorPoint(const KnotProblem& problem, double tolerance)
      : problem_(problem),
        system_(problem.knots),
        first_kink_(problem.increasing ? 0 : 1),
        line_(problem.knots.size()),
        move_(problem.knots.size()),
        kinks_(problem.knots.size()),
        above_(problem.rows.size()),
        below_(problem.rows.size()),
        masses_(problem.rows.size()) {
    start();
    double infeasibility = 1;
    const auto pairs = static_cast<double>((2 * above_.size()) + kinks_.size());
    for (int step = 0; step < most_steps; ++step) {
      const bool is_open = gap_ > tolerance || infeasibility > most_infeasibility;
      if (!is_open) break;
      factorise();
      // The predictor aims at products of 0. The further it gets, the lower the corrector aims.
      const Lengths trial = aim(0, 0);
      const double left = gap_after(trial) / gap_;
      const double wanted_gap = (std::max)(left * left * left * gap_, tolerance / 10);
      const double trust =
          (std::min)({1.0, per_trusted_length * trial.primal, per_trusted_length * trial.dual});
      const Lengths lengths = aim(wanted_gap / pairs, trust);
      if (!std::isfinite(move_.value.back() + move_.slope.back())) break;
      advance(lengths);
      infeasibility *= 1 - lengths.dual;
    }
  }

  [[nodiscard]] const Spline& line() const { return line_; }

  [[nodiscard]] double kink(std::size_t j) const {
    return j == 0 && first_kink_ > 0 ? line_.slope[0] : kinks_[j].primal;
  }

  /// The dual value of a row: from -fall to rise.
  [[nodiscard]] double force(std::size_t row) const {
    const bool is_high = above_[row].dual < below_[row].dual;
    return is_high ? problem_.rows[row].rise - above_[row].dual
                   : below_[row].dual - problem_.rows[row].fall;
  }

 private:
  static constexpr int most_steps = 400;
  static constexpr double most_infeasibility = 1e-9;  ///< Of the forces' imbalance at the start.
  /// After a trial step that is shorter than one over this, its second-order term is a poor guide.
  static constexpr double per_trusted_length = 10;

  /// Two positive variables whose product must vanish, and their moves.
  struct Pair {
    double primal = 0;
    double dual = 0;
    double primal_move = 0;
    double dual_move = 0;

    /// The move of the primal one that would bring the product to `target` by itself. The corrector
    /// also allows for the share `trust` of the product of the predictor's moves.
    [[nodiscard]] double wish(double target, double trust) const {
      return ((target - (trust * primal_move * dual_move)) / dual) - primal;
    }
  };
  struct Lengths {
    double primal;
    double dual;
  };

  template <class Visitor>
  void for_each_pair(const Visitor& visit) {
    for (Pair& pair : above_) visit(pair);
    for (Pair& pair : below_) visit(pair);
    for (std::size_t j = first_kink_; j < kinks_.size(); ++j) visit(kinks_[j]);
  }

  /// The guess with a gentle bend added. Products that start too small make the method stray.
  void start() {
    const std::vector<double>& knots = problem_.knots;
    const bool is_cold = problem_.guess_error == 1;
    double weight = 0;
    double loss = 0;
    for (const auto& row : problem_.rows) {
      if (row.rise == 0 || row.fall == 0) continue;
      weight += (row.rise + row.fall) / 2;
      loss += (row.rise + row.fall) / 2 * std::abs(row.y - problem_.guessed_start);
    }
    for (const Inertia piece : problem_.inertias) weight += piece.mass;
    const double size = is_cold ? (std::max)(1.0, loss / weight) : 1;
    const double product =
        problem_.guess_error * size * weight / static_cast<double>(above_.size() + knots.size());
    const double bend =
        problem_.guess_error * (std::min)(size, problem_.room) / static_cast<double>(knots.size());
    double slope = 0;
    for (std::size_t j = 0; j < knots.size(); ++j) {
      const double kink = problem_.guessed_kinks[j] + bend;
      line_.value[j] = j == 0 ? problem_.guessed_start : line_.at(j - 1, knots[j] - knots[j - 1]);
      slope += kink;
      line_.slope[j] = slope;
      kinks_[j] = {kink, j < first_kink_ ? 0 : product / kink};
    }
    for (std::size_t i = 0; i < above_.size(); ++i) start_row(i, product, is_cold);
    gap_ = gap_after({0, 0});
  }

  /// From cold, a row starts with no force, which is feasible. Otherwise both its products are
  /// equal.
  void start_row(std::size_t i, double product, bool is_cold) {
    const auto& row = problem_.rows[i];
    const double residual = row.y - line_.at(row.piece, row.offset);
    if (is_cold && row.rise > 0 && row.fall > 0) {
      const double least = product / (std::min)(row.rise, row.fall);
      above_[i] = {least + (std::max)(residual, 0.0), row.rise};
      below_[i] = {least + (std::max)(-residual, 0.0), row.fall};
      return;
    }
    const double least = product / (row.rise + row.fall);
    const double root =
        std::sqrt((residual * residual / 4) + (least * least)) + std::abs(residual / 2);
    const Pair greater{least + root, product / (least + root)};
    const Pair lesser{least + (least * least / root), product / (least + (least * least / root))};
    above_[i] = residual > 0 ? greater : lesser;
    below_[i] = residual > 0 ? lesser : greater;
  }

  void factorise() {
    inertias_ = problem_.inertias;
    inertias_.resize(kinks_.size());
    for (std::size_t i = 0; i < above_.size(); ++i) {
      const Pair& up = above_[i];
      const Pair& down = below_[i];
      masses_[i] = up.dual * down.dual / ((up.primal * down.dual) + (down.primal * up.dual));
      inertias_[problem_.rows[i].piece].add({masses_[i], problem_.rows[i].offset, 0});
    }
    system_.factorise(inertias_, [&](std::size_t j) {
      return j < first_kink_ ? 0 : kinks_[j].dual / kinks_[j].primal;
    });
  }

  /// Newton's step towards products of `target`, and how far it may go.
  Lengths aim(double target, double trust) {
    for_each_pair([&](Pair& pair) { pair.primal_move = pair.wish(target, trust); });
    gather_loads();
    const auto pull = [&](std::size_t j) {
      const Pair& kink = kinks_[j];
      return j < first_kink_ ? 0 : kink.dual * (1 + (kink.primal_move / kink.primal));
    };
    system_.solve(loads_, pull, move_);
    for (std::size_t j = first_kink_; j < kinks_.size(); ++j) {
      Pair& kink = kinks_[j];
      kink.dual_move = (kink.primal_move - move_.kink[j]) * kink.dual / kink.primal;
      kink.primal_move = move_.kink[j];
    }
    for (std::size_t i = 0; i < above_.size(); ++i) {
      Pair& up = above_[i];
      Pair& down = below_[i];
      const double lift = move_.at(problem_.rows[i].piece, problem_.rows[i].offset);
      down.dual_move = masses_[i] * (down.primal_move - up.primal_move - lift);
      up.dual_move = -down.dual_move;
      // The residual is the difference of the two. The lesser is the one that is known precisely.
      const bool is_below = up.primal < down.primal;
      Pair& lesser = is_below ? up : down;
      Pair& greater = is_below ? down : up;
      lesser.primal_move -= lesser.primal * lesser.dual_move / lesser.dual;
      greater.primal_move = lesser.primal_move + (is_below ? lift : -lift);
    }
    return longest_steps();
  }

  void gather_loads() {
    loads_ = problem_.loads;
    for (std::size_t j = 0; j < loads_.size(); ++j) {
      const Inertia piece = problem_.inertias[j];
      loads_[j].add(-piece.mass * line_.at(j, piece.centre), piece.centre);
      loads_[j].torque -= piece.inertia * line_.slope[j];
    }
    loads_.resize(kinks_.size());
    for (std::size_t i = 0; i < above_.size(); ++i) {
      const double wished = masses_[i] * (below_[i].primal_move - above_[i].primal_move);
      loads_[problem_.rows[i].piece].add(force(i) + wished, problem_.rows[i].offset);
    }
  }

  Lengths longest_steps() {
    constexpr double nearly = 0.99;  // Of the way to where some variable would reach 0.
    Lengths most{1 / nearly, 1 / nearly};
    for_each_pair([&](const Pair& pair) {
      if (pair.primal + (most.primal * pair.primal_move) < 0)
        most.primal = -pair.primal / pair.primal_move;
      if (pair.dual + (most.dual * pair.dual_move) < 0) most.dual = -pair.dual / pair.dual_move;
    });
    // Squared error ties the dual to the primal, so they must move together.
    if (!problem_.inertias.empty()) {
      const double shorter = (std::min)(most.primal, most.dual);
      most = {shorter, shorter};
    }
    return {nearly * most.primal, nearly * most.dual};
  }

  double gap_after(Lengths lengths) {
    double gap = 0;
    for_each_pair([&](const Pair& pair) {
      gap += (pair.primal + (lengths.primal * pair.primal_move)) *
             (pair.dual + (lengths.dual * pair.dual_move));
    });
    return gap;
  }

  void advance(Lengths lengths) {
    for (std::size_t j = 0; j < kinks_.size(); ++j) {
      line_.value[j] += lengths.primal * move_.value[j];
      line_.slope[j] += lengths.primal * move_.slope[j];
    }
    gap_ = 0;
    for_each_pair([&](Pair& pair) {
      pair.primal += lengths.primal * pair.primal_move;
      pair.dual += lengths.dual * pair.dual_move;
      gap_ += pair.primal * pair.dual;
    });
  }

  const KnotProblem& problem_;
  SplineSystem system_;
  std::size_t first_kink_;  ///< With no direction, the first slope is free.
  Spline line_;
  Spline move_;
  std::vector<Pair> kinks_;
  std::vector<Pair> above_;  ///< Each row's residual is `above_` less `below_`.
  std::vector<Pair> below_;
  std::vector<double> masses_;
  std::vector<Inertia> inertias_;
  std::vector<Load> loads_;
  double gap_ = 0;
};

}  // namespace isobandit::detail
