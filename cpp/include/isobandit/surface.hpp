#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/surfaces/dominance_tree.hpp"
#include "isobandit/detail/surfaces/guide.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit {

/// A view of a table of covariates, row by row.
struct Covariates {
  Values values;
  std::size_t width = 2;

  [[nodiscard]] std::size_t rows() const { return values.size() / width; }
  [[nodiscard]] const double* row(std::size_t i) const { return values.begin() + (i * width); }
};

struct SurfaceShape {
  std::vector<bool> increasing = {};  ///< For each covariate. None means that all increase.
  Bounds bounds = {};
};

/// A monotone function of several covariates. It takes given values at some points. Elsewhere it
/// follows a guide, as far as monotonicity allows.
class Surface {
 public:
  /// The points and the guide are in coordinates that have been multiplied by `signs`.
  Surface(std::vector<double> signs, const std::vector<double>& points,
          const std::vector<double>& values, detail::Guide guide)
      : signs_(checked(std::move(signs), points, values, guide)),
        tree_(points, values, signs_.size()),
        guide_(std::move(guide)) {}

  [[nodiscard]] std::size_t width() const { return signs_.size(); }

  /// The value at a row of `width()` numbers, or NaN if one is NaN.
  double operator()(Values row) const {
    if (row.size() != width())
      detail::refuse("a row must have ", width(), " covariates, got ", row.size());
    std::array<double, detail::most_covariates> at{};
    for (std::size_t a = 0; a < width(); ++a) {
      if (std::isnan(row[a])) return row[a];
      at[a] = signs_[a] * row[a];
    }
    const double guess = guide_.link(guide_.index(at.data()));
    const double raised = tree_.raised(guess, at.data());
    return raised > guess ? raised : tree_.lowered(guess, at.data());
  }

  /// What it was made from. Each of `anchors` is a point, followed by its value.
  [[nodiscard]] const std::vector<double>& signs() const { return signs_; }
  [[nodiscard]] const std::vector<double>& anchors() const { return tree_.rows(); }
  [[nodiscard]] const detail::Guide& guide() const { return guide_; }

 private:
  static std::vector<double> checked(std::vector<double> signs, Values points, Values values,
                                     const detail::Guide& guide) {
    if (signs.empty() || signs.size() > detail::most_covariates ||
        guide.terms.size() > signs.size() || points.size() != values.size() * signs.size()) {
      detail::refuse("the parts of a surface do not fit together");
    }
    return signs;
  }

  std::vector<double> signs_;
  detail::DominanceTree tree_;
  detail::Guide guide_;
};

}  // namespace isobandit
