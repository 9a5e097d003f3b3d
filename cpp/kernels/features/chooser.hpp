#pragma once

// From a row of features to the chance of playing each arm. Costs are in standard units, and less
// is better. It is a heuristic, whose constants the caller chooses.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/shape.hpp"
#include "kernels/features/coordinates.hpp"
#include "kernels/features/landmarks.hpp"

namespace isobandit::detail {

/// Each arm's expected cost, and its spread (a standard deviation), as sums over the landmarks.
struct CostModel {
  std::vector<Kernel> kernels;
  std::vector<float> loads;    ///< [kernel][arm][landmark]
  std::vector<double> levels;  ///< [arm]
  std::vector<float> counts;   ///< [arm][landmark]: the rows to which that landmark is nearest.
  float reach;                 ///< The distance over which a row lessens the spread.
  float noise;                 ///< The variance of a row, over `variance`.
  double variance;             ///< Of a cost that no row bears on.
};

/// A job's size is its expected cost over the mean. Costs are linear up to `knee`, and then
/// logarithmic; a standard cost c is `shift` + c `scale` knees in that measure.
struct JobSizes {
  double knee;  ///< 0 if all jobs count alike.
  double shift;
  double scale;
  double huge;   ///< The size at which experiments are halved.
  double power;  ///< Below it, optimism and softness grow as this power of the size,
  double least;  ///< plus this.

  [[nodiscard]] double size(double cost) const {
    constexpr double most_knees = 200;  // Keeps the square of a size finite.
    const double knees = std::clamp(shift + (cost * scale), 0.0, most_knees);
    return knee * (knees < 1 ? knees : std::exp(knees - 1));
  }
};

struct Exploration {
  double optimism;              ///< Spreads by which a cost is lowered.
  double softness;              ///< The width of the softmax, in spreads.
  double caution;               ///< Spreads by which a cost is raised on a huge job.
  double floor;                 ///< The least chance of an arm,
  bool is_floor_fixed;          ///< even on a huge job.
  std::vector<double> retries;  ///< [arm]: a chance that is owed, whatever the costs.
};

class Chooser {
 public:
  Chooser(Coordinates coordinates, Landmarks landmarks, CostModel model, JobSizes job_sizes,
          Exploration exploration)
      : coordinates_(std::move(coordinates)),
        landmarks_(std::move(landmarks)),
        model_(std::move(model)),
        job_sizes_(job_sizes),
        exploration_(std::move(exploration)) {
    const std::size_t entries = arms() * landmarks_.count();
    if (landmarks_.features() != features() || model_.counts.size() != entries ||
        model_.loads.size() != model_.kernels.size() * entries ||
        exploration_.retries.size() != arms()) {
      refuse("the parts of the model do not fit together");
    }
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      const float* counts = model_.counts.data() + (arm * landmarks_.count());
      is_tried_.push_back(
          std::any_of(counts, counts + landmarks_.count(), [](float n) { return n > 0; }));
    }
  }

  [[nodiscard]] std::size_t arms() const { return model_.levels.size(); }
  /// 0 before any row is known, and then rows are not read.
  [[nodiscard]] std::size_t features() const { return coordinates_.features(); }

  /// Memory that successive calls may share.
  struct Scratch {
    std::vector<float> place;
    Landmarks::View view;
    std::vector<float> weights;
    std::vector<double> costs;  ///< Infinite for an arm that is untried or not eligible.
    std::vector<double> spreads;
  };

  /// Writes a chance for each arm. Some arm must be `eligible`, and the others get 0.
  void chances(const double* row, const bool* eligible, Scratch& scratch, double* out) const {
    believe(row, eligible, scratch);
    const double affordability = favour_cheap_arms(scratch, out);
    const auto count = static_cast<double>(std::count(eligible, eligible + arms(), true));
    double tried = 0;
    for (std::size_t arm = 0; arm < arms(); ++arm) tried += eligible[arm] && is_tried_[arm] ? 1 : 0;

    const double floor = exploration_.floor * (exploration_.is_floor_fixed ? 1 : affordability);
    const double evenness = (std::min)(1.0, floor * count);
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      // An arm with no rewards yet gets an equal share: a fair trial, but not all the traffic.
      const double share = is_tried_[arm] ? out[arm] * tried : 1;
      out[arm] = eligible[arm] ? (evenness + ((1 - evenness) * share)) / count : 0;
    }
  }

 private:
  static constexpr double least_width = 1e-12;  // Of the softmax, whose spreads may all be 0.

  void believe(const double* row, const bool* eligible, Scratch& scratch) const {
    const std::size_t count = landmarks_.count();
    scratch.place.resize(features());
    scratch.weights.resize(count);
    coordinates_.place(row, scratch.place.data());
    landmarks_.look(scratch.place.data(), scratch.view);
    const auto weighted = [&](const std::vector<float>& table, std::size_t line) {
      return static_cast<double>(dot(scratch.weights.data(), table.data() + (line * count), count));
    };

    scratch.costs = model_.levels;
    for (std::size_t k = 0; k < model_.kernels.size(); ++k) {
      scratch.view.likeness(model_.kernels[k], scratch.weights.data());
      for (std::size_t arm = 0; arm < arms(); ++arm) {
        scratch.costs[arm] += weighted(model_.loads, (k * arms()) + arm);
      }
    }
    // A row's worth is its likeness to this one over the variance that is left, noise included.
    scratch.view.likeness({model_.reach, 0}, scratch.weights.data());
    for (float& weight : scratch.weights) weight /= 1 - weight + model_.noise;
    scratch.spreads.resize(arms());
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      scratch.spreads[arm] = std::sqrt(model_.variance / (1 + weighted(model_.counts, arm)));
      if (!eligible[arm] || !is_tried_[arm]) scratch.costs[arm] = infinity;
    }
  }

  /// Writes chances that sum to 1 over the arms of finite cost, if there are any. Returns the job's
  /// affordability: 1 if an experiment on it is cheap, and near 0 if it is huge.
  double favour_cheap_arms(Scratch& scratch, double* out) const {
    std::vector<double>& costs = scratch.costs;
    const double cheapest = *std::min_element(costs.begin(), costs.end());
    if (cheapest == infinity) return 1;
    const double size = job_sizes_.size(cheapest);
    const double affordability = 1 / (1 + std::pow(size / job_sizes_.huge, 2));
    const double worth_of_learning =
        job_sizes_.knee > 0 ? std::pow(size + job_sizes_.least, job_sizes_.power) * affordability
                            : 1;

    const double lean =
        (exploration_.caution * (1 - affordability)) - (exploration_.optimism * worth_of_learning);
    double total_spread = 0;
    double rivals = 0;
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      if (costs[arm] == infinity) continue;
      costs[arm] += lean * scratch.spreads[arm];
      total_spread += scratch.spreads[arm];
      ++rivals;
    }
    const double width =
        (exploration_.softness * worth_of_learning * total_spread / rivals) + least_width;
    const double best = *std::min_element(costs.begin(), costs.end());
    for (std::size_t arm = 0; arm < arms(); ++arm) out[arm] = std::exp((best - costs[arm]) / width);
    normalise(out);
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      if (costs[arm] < infinity) out[arm] += affordability * exploration_.retries[arm];
    }
    normalise(out);
    return affordability;
  }

  void normalise(double* weights) const {
    const double total = std::accumulate(weights, weights + arms(), 0.0);
    for (std::size_t arm = 0; arm < arms(); ++arm) weights[arm] /= total;
  }

  Coordinates coordinates_;
  Landmarks landmarks_;
  CostModel model_;
  JobSizes job_sizes_;
  Exploration exploration_;
  std::vector<bool> is_tried_;
};

/// The arm on which a `uniform` draw from [0, 1) lands. It is never one of chance 0.
inline std::size_t landing(const double* chances, std::size_t arms, double uniform) {
  std::size_t chosen = 0;
  for (std::size_t arm = 0; arm < arms && uniform >= 0; ++arm) {
    if (chances[arm] > 0) chosen = arm;
    uniform -= chances[arm];
  }
  return chosen;
}

}  // namespace isobandit::detail
