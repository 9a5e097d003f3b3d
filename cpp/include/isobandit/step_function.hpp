#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/cut.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/search.hpp"
#include "isobandit/shape.hpp"

namespace isobandit {

/// A piecewise constant function on the whole line. Its values may be infinite.
class StepFunction {
 public:
  /// values[i] holds between knots[i - 1] and knots[i]. At a knot, the function takes the value to
  /// the right if `right_continuous`, else to the left. Knots where nothing changes are dropped.
  StepFunction(std::vector<double> knots, std::vector<double> values, bool right_continuous = true)
      : knots_(std::move(knots)), values_(std::move(values)), right_continuous_(right_continuous) {
    validate();
    std::size_t kept = 0;
    for (std::size_t i = 0; i < knots_.size(); ++i) {
      if (values_[i + 1] == values_[kept]) continue;
      knots_[kept] = knots_[i] + 0.0;
      values_[++kept] = values_[i + 1];
    }
    knots_.resize(kept);
    values_.resize(kept + 1);
  }

  /// The value at x, or NaN at NaN.
  double operator()(double x) const { return std::isnan(x) ? x : values_[piece_at(x)]; }

  /// The index in values() of the piece that holds x.
  [[nodiscard]] std::size_t piece_at(double x) const {
    return right_continuous_ ? detail::count_leading(knots_, [x](double knot) { return knot <= x; })
                             : detail::count_leading(knots_, [x](double knot) { return knot < x; });
  }

  [[nodiscard]] const std::vector<double>& knots() const { return knots_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] bool right_continuous() const { return right_continuous_; }

  /// The cut at which values()[piece] stops holding.
  [[nodiscard]] Cut end_of(std::size_t piece) const {
    return piece < knots_.size() ? Cut{knots_[piece], !right_continuous_} : Cut{infinity, false};
  }

 private:
  void validate() const {
    if (values_.size() != knots_.size() + 1) {
      detail::refuse("values must have one more entry than knots, got ", values_.size(), " and ",
                     knots_.size());
    }
    detail::require_curve(knots_, values_);
  }

  std::vector<double> knots_;
  std::vector<double> values_;
  bool right_continuous_;
};

namespace detail {

/// The function x -> f(-x).
inline StepFunction mirrored(const StepFunction& f) {
  std::vector<double> knots(f.knots().rbegin(), f.knots().rend());
  for (double& knot : knots) knot = -knot;
  return {std::move(knots), {f.values().rbegin(), f.values().rend()}, !f.right_continuous()};
}

/// Calls visit(from, to, f, g) on each span where both functions are constant, left to right.
template <class Visitor>
void for_each_span(const StepFunction& f, const StepFunction& g, Visitor visit) {
  Cut from{-infinity, true};
  for (std::size_t i = 0, j = 0; from.value < infinity;) {
    const Cut to = (std::min)(f.end_of(i), g.end_of(j));
    visit(from, to, f.values()[i], g.values()[j]);
    if (f.end_of(i) == to) ++i;
    if (g.end_of(j) == to) ++j;
    from = to;
  }
}

}  // namespace detail
}  // namespace isobandit
