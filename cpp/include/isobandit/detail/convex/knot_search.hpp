#pragma once

// The convex fit: solve a small problem on a few knots, and enlarge it until its dual proves that
// the whole problem has no better solution.
//
// The small problem's dual gives each row a force d. Their moment about a place t, from the right,
// is G(t) = sum of d max(x - t, 0). A new kink at t would lower the loss at the rate G(t). So the
// fit is optimal once G <= 0 at every row, and pooling rows has hidden no loss. Until then, each
// piece gains a knot where G is greatest. The proof is in docs/methods.md.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/detail/convex/interior_point.hpp"
#include "isobandit/detail/convex/pools.hpp"
#include "isobandit/detail/convex/spline_system.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

class KnotSearch {
 public:
  static constexpr double tolerance = 1e-9;  ///< Of the loss, for each row.

  /// With no `tau`, it fits the mean. There must be two distinct x.
  KnotSearch(const UnitRows& rows, std::optional<double> tau, bool increasing, Bounds bounds)
      : rows_(rows),
        tau_(tau),
        increasing_(increasing),
        bounds_(bounds),
        pools_(rows, tau.value_or(0)),
        residuals_(rows.y),
        starts_{0, rows.y.size()} {}

  /// The fit at each row.
  std::vector<double> run() {
    const std::size_t size = residuals_.size();
    const std::size_t budget = size < few_rows ? 0 : (2 * size) + spare_work;
    const double gap = tolerance * static_cast<double>(size) / gap_margin;
    for (std::size_t spent = 0, round = 0;; ++round) {
      // Little noise needs many knots. The whole problem is then quicker than more rounds.
      const bool is_last =
          spent >= budget || round >= most_rounds || starts_.size() > size / least_rows_in_a_piece;
      if (is_last) take_everything();
      pose();
      spent += problem_.rows.size() + problem_.knots.size();
      const InteriorPoint solution(problem_, gap);
      const bool is_optimal = review(solution);
      if (is_last || is_optimal) return fit_of(solution.line());
      guess_from(solution, round);
    }
  }

 private:
  // When to give way to the whole problem. Work is counted in the small problems' rows and knots.
  static constexpr std::size_t few_rows = 1000;       ///< With fewer, at once.
  static constexpr std::size_t spare_work = 200'000;  ///< Beyond twice the rows.
  static constexpr std::size_t most_rounds = 150;
  static constexpr std::size_t least_rows_in_a_piece = 16;  ///< On average.

  static constexpr double gap_margin = 1000;  ///< A small problem is solved this much more finely.
  static constexpr double least_guess_error = 0.01;
  static constexpr double far_off = 1e-5;  ///< The hidden loss of a row, above which pools re-form,
  static constexpr std::size_t most_regroupings = 40;  ///< in this many of the first rounds.
  static constexpr double wall_strength = 4;           ///< Times the most that the rows could pull.

  [[nodiscard]] std::size_t pieces() const { return problem_.knots.size(); }
  [[nodiscard]] bool may_start_a_piece(std::size_t row) const {
    return row > 0 && rows_.x[row - 1] < rows_.x[row] && rows_.x[row] < 1;
  }

  void take_everything() {
    pools_.dissolve();
    problem_ = {};
    starts_ = {0};
    for (std::size_t row = 1; row < residuals_.size(); ++row) {
      if (may_start_a_piece(row)) starts_.push_back(row);
    }
    starts_.push_back(residuals_.size());
  }

  /// For the next round, whose knots are those of `starts_`.
  void guess_from(const InteriorPoint& solution, std::size_t round) {
    problem_.guessed_kinks.clear();
    for (std::size_t j = 0, old = 0; j + 1 < starts_.size(); ++j) {
      const bool is_old = old < pieces() && problem_.knots[old] == rows_.x[starts_[j]];
      problem_.guessed_kinks.push_back(is_old ? solution.kink(old++) : 0);
    }
    problem_.guessed_start = solution.line().value[0];
    const double hidden = hidden_ / static_cast<double>(residuals_.size());
    problem_.guess_error =
        tau_ ? std::clamp(std::sqrt((std::max)(hidden, 0.0)), least_guess_error, 1.0) : 1;
    // While the fit is far off, the rows that are nearest to it keep changing.
    if (hidden > far_off && round < most_regroupings) pools_.regroup();
  }

  void pose() {
    problem_.knots.resize(starts_.size() - 1);
    for (std::size_t j = 0; j < pieces(); ++j) problem_.knots[j] = rows_.x[starts_[j]];
    problem_.guessed_kinks.resize(pieces());
    problem_.increasing = increasing_;
    problem_.rows.clear();
    if (tau_) {
      problem_.rows = pools_.pooled(starts_, residuals_);
    } else {
      sum_squares();
    }
    first_wall_ = problem_.rows.size();
    add_walls();
  }

  void sum_squares() {
    problem_.inertias.assign(pieces(), {});
    problem_.loads.assign(pieces(), {});
    for (std::size_t j = 0; j < pieces(); ++j) {
      for (std::size_t i = starts_[j]; i < starts_[j + 1]; ++i) {
        const double offset = rows_.x[i] - problem_.knots[j];
        problem_.inertias[j].add({rows_.weights[i], offset, 0});
        problem_.loads[j].add(rows_.weights[i] * rows_.y[i], offset);
      }
    }
  }

  /// A bound is a row that costs more to pass than all the data could gain. A convex line is
  /// highest at an end, and lowest at a knot or an end.
  void add_walls() {
    if (bounds_.lower == -infinity && bounds_.upper == infinity) return;
    double strength = 0;
    const double inside = bounds_.clip(0);
    for (std::size_t i = 0; i < residuals_.size(); ++i) {
      strength += wall_strength * rows_.weights[i] * (tau_ ? 1 : 1 + std::abs(rows_.y[i] - inside));
    }
    start_inside_the_walls();
    const std::size_t last = pieces() - 1;
    const double end = 1 - problem_.knots[last];
    const auto add_ceiling = [&](std::size_t piece, double offset) {
      KnotProblem::Row wall{piece, offset, bounds_.upper};
      wall.fall = strength;
      problem_.rows.push_back(wall);
    };
    const auto add_floor = [&](std::size_t piece, double offset) {
      KnotProblem::Row wall{piece, offset, bounds_.lower};
      wall.rise = strength;
      problem_.rows.push_back(wall);
    };
    if (bounds_.upper < infinity) {
      add_ceiling(0, 0);
      add_ceiling(last, end);
    }
    if (bounds_.lower == -infinity) return;
    add_floor(0, 0);
    if (increasing_) return;
    for (std::size_t j = 1; j < pieces(); ++j) add_floor(j, 0);
    add_floor(last, end);
  }

  /// From outside, the method first strays so far that it loses its precision.
  void start_inside_the_walls() {
    const double margin = (std::min)(1.0, (bounds_.upper - bounds_.lower) / 3);
    const double inside = Bounds{bounds_.lower + margin, bounds_.upper - margin}.clip(0);
    for (double& kink : problem_.guessed_kinks) kink *= 1 - problem_.guess_error;
    problem_.guessed_start += problem_.guess_error * (inside - problem_.guessed_start);
    problem_.room = margin / 2;
  }

  /// Shares the dual among the rows, and adds a knot to each piece in which its moment is positive.
  /// If there is none, and pooling hides no loss, the dual proves the fit optimal.
  bool review(const InteriorPoint& solution) {
    std::vector<Load> walls(pieces());
    for (std::size_t i = first_wall_; i < problem_.rows.size(); ++i) {
      walls[problem_.rows[i].piece].add(solution.force(i), problem_.rows[i].offset);
    }
    shares_.resize(first_wall_);
    for (std::size_t i = 0; i < first_wall_; ++i) {
      shares_[i] = solution.force(i) / (problem_.rows[i].rise + problem_.rows[i].fall);
    }
    hidden_ = 0;
    std::vector<std::size_t> added;
    // Only the last piece has a wall that is not at its knot.
    Load beyond{walls.back().torque / (1 - problem_.knots.back()), 0};
    walls.back().force -= beyond.force;
    for (std::size_t j = pieces(); j-- > 0;) {
      if (const std::size_t row = review_piece(j, solution.line(), beyond)) added.push_back(row);
      beyond.force += walls[j].force;
    }
    starts_.insert(starts_.end(), added.begin(), added.end());
    std::sort(starts_.begin(), starts_.end());
    return added.empty() && hidden_ <= tolerance * static_cast<double>(residuals_.size());
  }

  /// The row at which a kink would pay most, or 0. `beyond` is the load to the right, and its
  /// moment about the last row passed.
  std::size_t review_piece(std::size_t j, const Spline& line, Load& beyond) {
    const double knot = problem_.knots[j];
    const double end = j + 1 < pieces() ? problem_.knots[j + 1] : 1;
    const double negligible = tolerance * static_cast<double>(residuals_.size()) / (end - knot);
    std::size_t best = 0;
    double greatest = 0;
    double passed = end;
    for (std::size_t i = starts_[j + 1]; i-- > starts_[j];) {
      const double x = rows_.x[i];
      const double residual = rows_.y[i] - line.at(j, x - knot);
      residuals_[i] = residual;
      const double share = tau_ ? shares_[pools_.pool_of(i)] : residual;
      if (tau_ && !pools_.is_alone(i)) {
        hidden_ += rows_.weights[i] * residual * (*tau_ - (residual < 0 ? 1 : 0) - share);
      }
      beyond.torque += beyond.force * (passed - x);
      passed = x;
      beyond.force += rows_.weights[i] * share;
      if (beyond.torque > (std::max)(greatest, negligible * (x - knot) * (end - x)) &&
          i > starts_[j] && may_start_a_piece(i)) {
        greatest = beyond.torque;
        best = i;
      }
    }
    return best;
  }

  [[nodiscard]] std::vector<double> fit_of(const Spline& line) const {
    std::vector<double> fit(residuals_.size());
    for (std::size_t i = 0, j = 0; i < fit.size(); ++i) {
      if (j + 1 < pieces() && rows_.x[i] >= problem_.knots[j + 1]) ++j;
      fit[i] = line.at(j, rows_.x[i] - problem_.knots[j]);
    }
    return fit;
  }

  const UnitRows& rows_;
  std::optional<double> tau_;
  bool increasing_;
  Bounds bounds_;
  Pools pools_;
  std::vector<double> residuals_;
  std::vector<std::size_t> starts_;  ///< The first row of each piece, and then the end.
  KnotProblem problem_;
  std::size_t first_wall_ = 0;  ///< Among the problem's rows.
  std::vector<double> shares_;  ///< Each pool's dual value, for a unit of weight.
  double hidden_ = 0;           ///< The loss that pooling leaves out.
};

}  // namespace isobandit::detail
