#pragma once

// A Gaussian process of prior variance 1, through landmarks, that learns one row at a time.
//
// With k for a place's likeness to the landmarks, the posterior has the mean k'w and the variance
// 1 - k'Ak. A row changes w and A by a step of rank one. This is Csato and Opper's method (2002,
// "Sparse on-line Gaussian processes"). It is exact while every row becomes a landmark.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "kernels/features/landmarks.hpp"
#include "kernels/features/triangle.hpp"

namespace isobandit::detail {

/// Which rows become landmarks.
struct Admission {
  double novelty;    ///< The variance at a row that the landmarks leave unexplained must pass this,
  std::size_t room;  ///< and there must be fewer landmarks than this.
};

/// Landmarks, and the inverse W of the Cholesky factor of their likenesses K. So W'W inverts K.
struct Basis {
  /// Added to the diagonal of K, whose entries have only a float's digits.
  static constexpr double jitter = 1e-4;

  Landmarks landmarks;
  Triangle root;

  /// Makes the place a landmark if it is admitted. Returns its likeness as a combination of the
  /// landmarks' own, which is the inverse of K times `likeness`, or else the new landmark alone.
  std::vector<double> offer(const float* place, const std::vector<double>& likeness,
                            Admission admission) {
    const std::vector<double> white = root.times(likeness);
    std::vector<double> combination = root.transposed_times(white);
    const double novelty = 1 + jitter - dot(white.data(), white.data(), white.size());
    if (novelty <= admission.novelty || landmarks.count() >= admission.room) return combination;

    const double length = std::sqrt(novelty);
    for (double& entry : combination) entry /= -length;
    combination.push_back(1 / length);
    root.append(combination);
    landmarks.add(place);
    std::vector<double> itself(landmarks.count());
    itself.back() = 1;
    return itself;
  }
};

class Process {
 public:
  /// `weights` are w, and `explained` is A.
  Process(Basis basis, std::vector<double> weights, Triangle explained)
      : basis_(std::move(basis)), weights_(std::move(weights)), explained_(std::move(explained)) {
    if (weights_.size() != landmarks().count()) refuse("each landmark needs one weight");
  }

  [[nodiscard]] const Landmarks& landmarks() const { return basis_.landmarks; }
  [[nodiscard]] const Basis& basis() const { return basis_; }
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }
  [[nodiscard]] const Triangle& explained() const { return explained_; }

  /// At the place whose view of the landmarks this is.
  [[nodiscard]] double mean(const Landmarks::View& view) const {
    return dot(view.likeness.data(), weights_.data(), weights_.size());
  }

  [[nodiscard]] double variance(const Landmarks::View& view) const {
    return variance_left(explained_.quadratic_form(view.likeness));
  }

  /// `noise` is the variance of the cost about the process.
  void learn(const float* place, double cost, double noise, Admission admission) {
    Landmarks::View view;
    landmarks().look(place, view);
    const double surprise = cost - mean(view);
    const std::vector<double> known = explained_.symmetric_times(view.likeness);
    const double before = variance_left(dot(known.data(), view.likeness.data(), known.size()));

    std::vector<double> step = basis_.offer(place, view.likeness, admission);
    for (std::size_t m = 0; m < known.size(); ++m) step[m] -= known[m];
    if (step.size() > weights_.size()) {
      weights_.push_back(0);
      explained_.append(std::vector<double>(step.size()));
    }

    const double precision = 1 / (before + noise);
    for (std::size_t m = 0; m < step.size(); ++m) weights_[m] += precision * surprise * step[m];
    explained_.add_outer(precision, step);
  }

 private:
  static double variance_left(double explained) {
    return std::clamp(1 - explained, 0.0, 1.0) + Basis::jitter;
  }

  Basis basis_;
  std::vector<double> weights_;
  Triangle explained_;
};

}  // namespace isobandit::detail
