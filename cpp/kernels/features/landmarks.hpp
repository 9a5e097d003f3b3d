#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "kernels/features/triangle.hpp"

namespace isobandit::detail {

/// The correlation of costs at two places, from their squared distance.
///
/// Matern's 3/2 kernel is (1 + r) exp(-r), where r is the distance times the root of 3. This is its
/// mean over lengths that vary a little, by a Gamma law of shape 32: u^32 (1 + r u), where
/// u = 1 / (1 + r / 32). So it is positive definite too, and it vectorises, since it needs no exp.
class Likeness {
 public:
  explicit Likeness(float square) : r_(std::sqrt(3 * square)), u_(1 / (1 + (r_ * (1.0F / 32)))) {}

  [[nodiscard]] float value() const { return decay() * (1 + (r_ * u_)); }

  /// Its derivative by the squared distance.
  [[nodiscard]] float slope() const { return -(3 * 33.0F / 64) * decay() * u_ * u_; }

 private:
  [[nodiscard]] float decay() const {
    const float second = u_ * u_;
    const float fourth = second * second;
    const float eighth = fourth * fourth;
    const float sixteenth = eighth * eighth;
    return sixteenth * sixteenth;
  }

  float r_;
  float u_;
};

/// What a difference d in one feature adds to a squared distance: d^2 + kink |d|, up to the cap.
///
/// The kink lets costs jump along one feature, as they do at a threshold. The cap is infinite for a
/// number. A category is at its cap or at 0, as if each value had a column. Each of these terms is
/// a squared Euclidean distance in some other space, so the likeness stays positive definite.
struct Gauge {
  float kink;
  float cap;

  [[nodiscard]] float square(float difference) const {
    const float size = std::abs(difference);
    const float whole = size * (size + kink);
    return whole < cap ? whole : cap;
  }
};

/// The places of some known rows, by whose likeness any other place is described.
class Landmarks {
 public:
  /// Memory that successive calls may share.
  struct View {
    std::vector<float> squares;
    std::vector<double> likeness;
  };

  explicit Landmarks(std::vector<Gauge> gauges)
      : gauges_(std::move(gauges)), columns_(gauges_.size()) {
    if (gauges_.empty()) refuse("a place needs a feature");
  }

  [[nodiscard]] std::size_t features() const { return gauges_.size(); }
  [[nodiscard]] std::size_t count() const { return columns_.front().size(); }
  [[nodiscard]] float at(std::size_t landmark, std::size_t feature) const {
    return columns_[feature][landmark];
  }

  void add(const float* place) {
    for (std::size_t j = 0; j < features(); ++j) columns_[j].push_back(place[j]);
  }

  void look(const float* place, View& view) const {
    measure(place, view.squares);
    view.likeness.resize(count());
    std::transform(view.squares.begin(), view.squares.end(), view.likeness.begin(),
                   [](float square) { return static_cast<double>(Likeness(square).value()); });
  }

  /// For each feature, adds the square of the change in the `weights`' sum of likenesses, to first
  /// order, if that feature alone took its value at the `other` place.
  ///
  /// With x, y and z for the place, the other and a landmark, the squared distance changes by
  /// 2 (x - z) . (y - x) = |y - z|^2 - |x - z|^2 - |y - x|^2. That form serves categories too.
  void add_influences(const float* place, const float* other, const std::vector<double>& weights,
                      double* influences) const {
    std::vector<float> pulls;
    measure(place, pulls);
    for (std::size_t m = 0; m < count(); ++m) {
      pulls[m] = static_cast<float>(weights[m]) * Likeness(pulls[m]).slope();
    }
    std::vector<float> changes(count());
    for (std::size_t j = 0; j < features(); ++j) {
      const float x = place[j];
      const float y = other[j];
      const Gauge gauge = gauges_[j];
      std::transform(columns_[j].begin(), columns_[j].end(), changes.begin(), [=](float z) {
        return gauge.square(y - z) - gauge.square(x - z) - gauge.square(y - x);
      });
      const auto change = static_cast<double>(dot(pulls.data(), changes.data(), count()));
      influences[j] += change * change;
    }
  }

 private:
  void measure(const float* place, std::vector<float>& squares) const {
    squares.assign(count(), 0);
    for (std::size_t j = 0; j < features(); ++j) {
      const float x = place[j];
      const Gauge gauge = gauges_[j];
      std::transform(columns_[j].begin(), columns_[j].end(), squares.begin(), squares.begin(),
                     [=](float z, float sum) { return sum + gauge.square(x - z); });
    }
  }

  std::vector<Gauge> gauges_;
  std::vector<std::vector<float>> columns_;  ///< [feature][landmark]
};

}  // namespace isobandit::detail
