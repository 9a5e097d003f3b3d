#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>
#include <vector>

#include "isobandit/detail/convex/beam.hpp"
#include "isobandit/detail/convex/convex_problem.hpp"
#include "isobandit/detail/convex/digests.hpp"
#include "isobandit/detail/convex/simplex.hpp"

namespace isobandit::detail {

/// Runs the simplex method on ever finer digests of the rows, each from the last one's fit.
class QuantileSearch {
 public:
  QuantileSearch(const ConvexProblem& problem, double tau)
      : tau_(tau), increasing_(problem.increasing()), ceiling_(problem.bounds().upper) {
    // A row beyond a bound pulls as one on it would. No optimum then passes under the floor.
    const Bounds bounds = problem.bounds();
    rows_.reserve(problem.size());
    for (std::size_t i = 0; i < problem.size(); ++i) {
      const Beam::Row row{problem.x(i), bounds.clip(problem.y(i)), problem.weight(i), 0};
      if (i > 0 && row.x == rows_.back().x && row.y == rows_.back().y) {
        rows_.back().weight += row.weight;
      } else {
        rows_.push_back(row);
      }
    }
    nudge();
  }

  /// The knots of the fit.
  std::vector<Point> run() && {
    Beam beam(rows_, tau_, increasing_, rough_fit());
    Simplex simplex(beam, ceiling_);
    if (!simplex.optimise(most_steps)) fail_to_fit("its steps did not end");
    std::vector<Point> nudged_fit = knots_of(beam);
    undo_the_nudge(beam);
    // If ties now send it in circles, the nudged fit stands.
    if (!simplex.optimise(clean_up_steps)) return nudged_fit;
    simplex.centre();
    return simplex.optimise(clean_up_steps) ? knots_of(beam) : nudged_fit;
  }

 private:
  static constexpr std::size_t few_rows = 100;
  static constexpr std::size_t coarsening = 8;
  static constexpr std::size_t long_piece = 1000;  ///< Rows, from which pooling pays.
  static constexpr std::size_t most_steps = 2000;  ///< For each knot, which takes some tens.
  static constexpr std::size_t clean_up_steps = 20;
  static constexpr double nudge_share = 0x1p-36;

  static std::vector<Point> knots_of(Beam& beam) {
    std::vector<Point> line;
    for (const Beam::Knot& knot : beam) line.push_back(knot.at);
    return line;
  }

  [[nodiscard]] std::vector<Point> rough_fit() const {
    std::vector<Point> line = level_line();
    const auto refit = [&](std::vector<Beam::Row> digest) {
      Beam beam(digest, tau_, increasing_, line);
      if (Simplex(beam, ceiling_).optimise(most_steps)) line = knots_of(beam);
    };
    std::size_t stride = 1;
    while (rows_.size() / stride > few_rows) stride *= coarsening;
    for (; stride > 1; stride /= coarsening) refit(sampled(rows_, stride));
    if (rows_.size() > long_piece * line.size()) refit(Pooler(line).pooled(rows_));
    return line;
  }

  /// Rows in a straight line stall the simplex method. So each moves by a tiny share of itself.
  void nudge() {
    double least = ConvexProblem::tallest;
    for (const Beam::Row& row : rows_) {
      if (row.y != 0) least = (std::min)(least, std::abs(row.y));
    }
    std::minstd_rand engine;  // NOLINT(*-random-generator-seed): fits must repeat
    constexpr double per_draw = nudge_share / std::minstd_rand::modulus;
    heights_.reserve(rows_.size());
    for (Beam::Row& row : rows_) {
      heights_.push_back(row.y);
      row.y += (std::max)(std::abs(row.y), least) * per_draw * static_cast<double>(engine());
    }
  }

  void undo_the_nudge(Beam& beam) {
    for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i].y = heights_[i];
    for (Beam::Knot& knot : beam) {
      if (knot.pin.row != nullptr) knot.pin.at.y = knot.pin.row->y;
    }
    auto first = beam.begin();
    auto last = beam.last();
    Beam::settle(first, last);
    beam.drop_concave_knots(first, last);
    beam.weigh(first, last);
  }

  [[nodiscard]] std::vector<Point> level_line() const {
    const double height = (std::min)(0.0, ceiling_);
    if (increasing_) return {{rows_.back().x, height}};
    return {{rows_.front().x, height}, {rows_.back().x, height}};
  }

  double tau_;
  bool increasing_;
  double ceiling_;
  std::vector<Beam::Row> rows_;
  std::vector<double> heights_;  ///< The rows' own.
};

}  // namespace isobandit::detail
