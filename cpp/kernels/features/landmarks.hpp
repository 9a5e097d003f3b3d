#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"

namespace isobandit::detail {

/// (1 + t / 32)^-32, for t >= 0. It is close to exp(-t), and like that it makes a positive definite
/// kernel of a city-block distance. It also vectorises, and has the same bits on every platform.
inline float decay(float t) {
  float power = 1 / (1 + (t * (1.0F / 32)));
  power *= power;
  power *= power;
  power *= power;
  power *= power;
  return power * power;
}

/// Independent lanes let the compiler vectorise a sum that it may not reorder.
inline float dot(const float* a, const float* b, std::size_t size) {
  std::array<float, 8> lanes{};
  std::size_t i = 0;
  for (; i + lanes.size() <= size; i += lanes.size()) {
    for (std::size_t lane = 0; lane < lanes.size(); ++lane)
      lanes[lane] += a[i + lane] * b[i + lane];
  }
  for (; i < size; ++i) lanes[0] += a[i] * b[i];
  return std::accumulate(lanes.begin(), lanes.end(), 0.0F);
}

/// How alike two places are: by their distance over a `length`, plus `linear` times their product.
struct Kernel {
  float length;
  float linear;
};

/// The places of some known rows, by which any other row is described.
class Landmarks {
 public:
  /// One place beside each landmark.
  struct View {
    std::vector<float> distances;  ///< In units of the typical distance.
    std::vector<float> products;   ///< In units of the typical square.

    void likeness(Kernel kernel, float* out) const {
      const float rate = 1 / kernel.length;
      for (std::size_t m = 0; m < distances.size(); ++m) {
        out[m] = decay(distances[m] * rate) + (kernel.linear * products[m]);
      }
    }
  };

  /// `places` hold each feature's `count` coordinates in turn.
  Landmarks(std::vector<float> places, std::size_t count, float distance, float square)
      : places_(std::move(places)), count_(count), distance_(distance), square_(square) {
    require_positive("distance", static_cast<double>(distance));
    require_positive("square", static_cast<double>(square));
    if (places_.size() != features() * count) refuse("each landmark needs every coordinate");
  }

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t features() const { return count_ == 0 ? 0 : places_.size() / count_; }

  void look(const float* place, View& view) const {
    view.distances.assign(count_, 0);
    view.products.assign(count_, 0);
    float* distances = view.distances.data();
    float* products = view.products.data();
    const float per_distance = 1 / distance_;
    for (std::size_t j = 0; j < features(); ++j) {
      const float* column = &places_[j * count_];
      const float mine = place[j];
      const float scaled = mine / square_;
      for (std::size_t m = 0; m < count_; ++m) {
        distances[m] += std::abs(mine - column[m]) * per_distance;
        products[m] += scaled * column[m];
      }
    }
  }

  /// Adds the derivative of the likeness to each landmark along each feature, laid out as `places`.
  void add_slopes(const float* place, Kernel kernel, View& view, float* slopes) const {
    look(place, view);
    std::vector<float> pulls(count_);
    view.likeness({kernel.length, 0}, pulls.data());
    for (float& pull : pulls) pull /= kernel.length * distance_;
    const float linear = kernel.linear / square_;
    for (std::size_t j = 0; j < features(); ++j) {
      const float* column = &places_[j * count_];
      const float mine = place[j];
      for (std::size_t m = 0; m < count_; ++m) {
        const int side = static_cast<int>(column[m] > mine) - static_cast<int>(column[m] < mine);
        slopes[(j * count_) + m] += (static_cast<float>(side) * pulls[m]) + (linear * column[m]);
      }
    }
  }

 private:
  std::vector<float> places_;
  std::size_t count_;
  float distance_;
  float square_;
};

}  // namespace isobandit::detail
