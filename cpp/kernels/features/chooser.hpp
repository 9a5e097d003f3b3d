#pragma once

// From a row of features to the chance of playing each arm. Costs are in standard units, and less
// is better. It is a heuristic, whose constants the caller chooses.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/shape.hpp"
#include "kernels/features/coordinates.hpp"
#include "kernels/features/process.hpp"

namespace isobandit::detail {

/// An arm's cost is the sum of the shared process and its own.
struct CostModel {
  std::shared_ptr<Process> shared;
  std::vector<std::shared_ptr<Process>> own;  ///< One with no landmark is of an untried arm.
  double deviation;                           ///< Of an arm's own process, before any row.
};

/// A job's size is its expected cost over the mean. Costs are linear up to `knee`, and then
/// logarithmic; a standard cost c is `shift` + c `scale` knees in that measure.
struct JobSizes {
  double knee;  ///< 0 if no job can be huge.
  double shift;
  double scale;
  double huge;  ///< The size at which experiments are halved.

  /// 1 if an experiment on a job of this cost is cheap, and near 0 if the job is huge.
  [[nodiscard]] double affordability(double cost) const {
    constexpr double most_knees = 200;  // Keeps the square of a size finite.
    const double knees = std::clamp(shift + (cost * scale), 0.0, most_knees);
    const double size = knee * (knees < 1 ? knees : std::exp(knees - 1)) / huge;
    return 1 / (1 + (size * size));
  }
};

/// A spread is the posterior standard deviation of an arm's cost.
struct Exploration {
  double optimism;              ///< Spreads by which a cost is lowered.
  double softness;              ///< The width of the softmax, in spreads.
  double caution;               ///< Spreads by which a cost is raised on a huge job.
  double floor;                 ///< The least chance of an arm,
  bool is_floor_fixed;          ///< even on a huge job.
  std::vector<double> retries;  ///< [arm]: a chance that is owed where it is the cheapest,
  double near;                  ///< and of which half is left where it costs this much more.
};

class Chooser {
 public:
  Chooser(std::shared_ptr<Coordinates> coordinates, CostModel model, JobSizes job_sizes,
          Exploration exploration)
      : coordinates_(std::move(coordinates)),
        model_(std::move(model)),
        job_sizes_(job_sizes),
        exploration_(std::move(exploration)) {
    const auto fits = [&](const std::shared_ptr<Process>& process) {
      return process && process->landmarks().features() == features();
    };
    if (!coordinates_ || !fits(model_.shared) || exploration_.retries.size() != arms() ||
        !std::all_of(model_.own.begin(), model_.own.end(), fits)) {
      refuse("the parts of the model do not fit together");
    }
  }

  [[nodiscard]] std::size_t arms() const { return model_.own.size(); }
  [[nodiscard]] std::size_t features() const { return coordinates_->features(); }

  /// Memory that successive calls may share.
  struct Scratch {
    std::vector<float> place;
    Landmarks::View shared_view;
    std::vector<Landmarks::View> views;
    std::vector<double> costs;
  };

  /// Leaves each arm's expected cost in `scratch.costs`: infinite if it is untried or not eligible.
  void expect(const double* row, const bool* eligible, Scratch& scratch) const {
    scratch.place.resize(features());
    scratch.views.resize(arms());
    scratch.costs.assign(arms(), infinity);
    coordinates_->place(row, scratch.place.data());
    const double shared = mean_of(*model_.shared, scratch.place, scratch.shared_view);
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      if (!eligible[arm] || !is_tried(arm)) continue;
      scratch.costs[arm] = shared + mean_of(*model_.own[arm], scratch.place, scratch.views[arm]);
    }
  }

  /// Writes a chance for each arm. Some arm must be `eligible`, and the others get 0.
  void chances(const double* row, const bool* eligible, Scratch& scratch, double* out) const {
    expect(row, eligible, scratch);
    const double cheapest = *std::min_element(scratch.costs.begin(), scratch.costs.end());
    double affordability = 1;
    if (cheapest < infinity) {
      affordability = job_sizes_.affordability(cheapest);
      favour_cheap_arms(cheapest, affordability, scratch, out);
      add_retries(scratch.costs, cheapest, affordability, out);
    }

    const auto count = static_cast<double>(std::count(eligible, eligible + arms(), true));
    double tried = 0;
    for (std::size_t arm = 0; arm < arms(); ++arm) tried += eligible[arm] && is_tried(arm) ? 1 : 0;
    const double floor = exploration_.floor * (exploration_.is_floor_fixed ? 1 : affordability);
    const double evenness = (std::min)(1.0, floor * count);
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      // An arm with no rewards yet gets an equal share: a fair trial, but not all the traffic.
      const double share = is_tried(arm) ? out[arm] * tried : 1;
      out[arm] = eligible[arm] ? (evenness + ((1 - evenness) * share)) / count : 0;
    }
  }

 private:
  static double mean_of(const Process& process, const std::vector<float>& place,
                        Landmarks::View& view) {
    process.landmarks().look(place.data(), view);
    return process.mean(view);
  }

  [[nodiscard]] bool is_tried(std::size_t arm) const {
    return model_.own[arm]->landmarks().count() > 0;
  }

  /// A softmax of the costs, each moved by some spreads. A spread takes most of a decision's time,
  /// so an arm gets none, and no chance, if even the widest would leave it far behind.
  void favour_cheap_arms(double cheapest, double affordability, Scratch& scratch,
                         double* out) const {
    constexpr double negligible = 10;  // In widths of the softmax.
    const double lean =
        (exploration_.caution * (1 - affordability)) - (exploration_.optimism * affordability);
    const double reach = (std::abs(lean) + (negligible * exploration_.softness)) * model_.deviation;
    const auto is_in_reach = [&](double cost) { return cost <= cheapest + reach; };
    const auto rivals = std::count_if(scratch.costs.begin(), scratch.costs.end(), is_in_reach);

    double* scores = out;
    double total_spread = 0;
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      scores[arm] = infinity;
      if (!is_in_reach(scratch.costs[arm])) continue;
      const double variance = rivals > 1 ? model_.own[arm]->variance(scratch.views[arm]) : 1;
      const double spread = model_.deviation * std::sqrt(variance);
      scores[arm] = scratch.costs[arm] + (lean * spread);
      total_spread += spread;
    }
    const double width = exploration_.softness * total_spread / static_cast<double>(rivals);
    const double best = *std::min_element(scores, scores + arms());
    for (std::size_t arm = 0; arm < arms(); ++arm)
      out[arm] = std::exp((best - scores[arm]) / width);
    normalise(out);
  }

  /// Most of them go where a try costs least.
  void add_retries(const std::vector<double>& costs, double cheapest, double affordability,
                   double* chances) const {
    for (std::size_t arm = 0; arm < arms(); ++arm) {
      const double ease = affordability / (1 + ((costs[arm] - cheapest) / exploration_.near));
      chances[arm] += ease * exploration_.retries[arm];
    }
    normalise(chances);
  }

  void normalise(double* weights) const {
    const double total = std::accumulate(weights, weights + arms(), 0.0);
    for (std::size_t arm = 0; arm < arms(); ++arm) weights[arm] /= total;
  }

  std::shared_ptr<Coordinates> coordinates_;
  CostModel model_;
  JobSizes job_sizes_;
  Exploration exploration_;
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
