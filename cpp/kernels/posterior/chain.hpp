#pragma once

// A rising curve as a hidden Markov chain along the contexts. Its state in a cell is a level and a
// slope, with both axes scaled to [0, 1]. The forward-backward algorithm gives the exact posterior
// of the level in every cell, in O(cells x levels x slopes).

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "isobandit/values.hpp"
#include "kernels/posterior/level_table.hpp"

namespace isobandit::detail {

/// What may happen to a curve between two cells. Rates are events per unit of position.
struct ChainPrior {
  std::vector<double> slopes;         ///< Rising from 0.
  std::vector<double> slope_chances;  ///< Of a slope that is drawn afresh. They sum to 1.
  double bends;                       ///< The rate of moving to a neighbouring slope.
  double turns;                       ///< The rate of drawing a fresh slope.
  double jumps;                       ///< The rate of a geometric jump up, with a fresh slope.
  double jump_size;                   ///< The mean of a jump.
  double restarts;  ///< The rate of a fresh level and slope. Positive, so that nothing underflows.
};

/// The chain's transition from one cell to the next: at most one event, and then the slope's climb.
struct Transition {
  float stay;
  float bend;  ///< To each side. A bend past the first or last slope stays.
  float turn;
  float jump;
  float restart;
  float jump_ratio;                 ///< A jump of k levels has chance (1 - ratio) ratio^k.
  std::vector<std::size_t> climbs;  ///< Levels, for each slope. A path past the top is lost.

  Transition(const ChainPrior& prior, double from, double to, std::size_t levels) {
    const auto height = static_cast<double>(levels);
    constexpr double least_width = 1e-4;  // So that every move, staying too, has some chance.
    constexpr double least_stay = 1e-6;
    const double width = (std::max)(to - from, least_width);
    const double rate = prior.bends + prior.turns + prior.jumps + prior.restarts;
    const double chance_per_rate = -std::expm1(-rate * width) / rate;
    stay = static_cast<float>((std::max)(std::exp(-rate * width), least_stay));
    bend = static_cast<float>(chance_per_rate * prior.bends / 2);
    turn = static_cast<float>(chance_per_rate * prior.turns);
    jump = static_cast<float>(chance_per_rate * prior.jumps);
    restart = static_cast<float>(chance_per_rate * prior.restarts);
    // Across a wide gap the one jump stands for several, so it grows to keep the mean rise.
    const double mean_jump = height * prior.jump_size * width / chance_per_rate;
    jump_ratio = static_cast<float>(mean_jump / (1 + mean_jump));
    // Whole levels, as a line is drawn on pixels: a fractional climb would blur the line.
    for (const double slope : prior.slopes) {
      const double climb = std::floor(slope * height * to) - std::floor(slope * height * from);
      climbs.push_back(static_cast<std::size_t>(std::clamp(climb, 0.0, height)));
    }
  }
};

/// Independent lanes let the compiler vectorise a sum that it may not reorder.
inline float sum_of(const std::vector<float>& values) {
  std::array<float, 8> lanes{};
  std::size_t i = 0;
  for (; i + lanes.size() <= values.size(); i += lanes.size()) {
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) lanes[lane] += values[i + lane];
  }
  for (; i < values.size(); ++i) lanes[0] += values[i];
  return std::accumulate(lanes.begin(), lanes.end(), 0.0F);
}

/// out[i] = the sum over k >= 0 of ratio^k in[i - k]. The recurrence strides by four, which cuts
/// its chain of dependent steps to a quarter.
inline void geometric_sums(const std::vector<float>& in, float ratio, std::vector<float>& out) {
  const float square = ratio * ratio;
  const std::size_t head = std::min<std::size_t>(4, in.size());
  for (std::size_t i = 0; i < head; ++i) out[i] = in[i] + (i > 0 ? ratio * out[i - 1] : 0);
  for (std::size_t i = head; i < in.size(); ++i) {
    out[i] = in[i] + (ratio * in[i - 1]) + (square * (in[i - 2] + (ratio * in[i - 3])));
  }
  for (std::size_t i = head; i < in.size(); ++i) out[i] += square * square * out[i - 4];
}

/// One forward-backward pass. Arrays of states are laid out as [slope][level].
class ForwardBackward {
 public:
  /// `likelihoods` are positive and at most 1. `memory` is scratch that passes may share.
  ForwardBackward(const ChainPrior& prior, Values positions, const LevelTable& likelihoods,
                  std::vector<float>& memory)
      : prior_(prior),
        likelihoods_(likelihoods),
        levels_(likelihoods.levels()),
        slopes_(prior.slopes.size()),
        predicted_(memory),
        states_(slopes_ * levels_),
        pooled_(levels_),
        jumped_(levels_) {
    predicted_.resize((std::max)(predicted_.size(), positions.size() * states_.size()));
    for (std::size_t cell = 1; cell < positions.size(); ++cell) {
      transitions_.emplace_back(prior, positions[cell - 1], positions[cell], levels_);
    }
  }

  /// Returns the log of the marginal likelihood.
  double forward() {
    for (std::size_t s = 0; s < slopes_; ++s) {
      std::fill_n(predicted(0, s), levels_, slope_chance(s) / static_cast<float>(levels_));
    }
    double log_evidence = 0;
    for (std::size_t cell = 0;; ++cell) {
      const float mass = observe(cell);
      log_evidence += std::log(static_cast<double>(mass));
      if (cell == transitions_.size()) return log_evidence;
      predict(cell + 1, 1 / mass);
    }
  }

  /// After `forward`: the posterior of each cell's level.
  LevelTable backward() {
    LevelTable marginals(likelihoods_.cells(), levels_);
    std::vector<float> future(states_.size(), 1);  // The likelihood of later cells, in proportion.
    for (std::size_t cell = transitions_.size();; --cell) {
      combine(cell, future, marginals[cell]);
      if (cell == 0) return marginals;
      look_back(cell, future);
    }
  }

 private:
  [[nodiscard]] float slope_chance(std::size_t s) const {
    return static_cast<float>(prior_.slope_chances[s]);
  }
  float* predicted(std::size_t cell, std::size_t s) {
    return &predicted_[((cell * slopes_) + s) * levels_];
  }
  float* state(std::size_t s) { return &states_[s * levels_]; }

  /// Weighs the prediction by the cell's rows, and returns the mass that is left.
  float observe(std::size_t cell) {
    const float* likelihood = likelihoods_[cell];
    std::fill(pooled_.begin(), pooled_.end(), 0.0F);
    for (std::size_t s = 0; s < slopes_; ++s) {
      const float* before = predicted(cell, s);
      float* after = state(s);
      for (std::size_t l = 0; l < levels_; ++l) {
        after[l] = before[l] * likelihood[l];
        pooled_[l] += after[l];
      }
    }
    return sum_of(pooled_);
  }

  /// Turns `pooled_` into the mass that comes with a fresh slope, given its `geometric_sums`.
  void draw_afresh(const Transition& step, float scale) {
    const float turn = scale * step.turn;
    const float jump = scale * step.jump * (1 - step.jump_ratio);
    const float restart = step.restart / static_cast<float>(levels_);
    for (std::size_t l = 0; l < levels_; ++l) {
      pooled_[l] = (turn * pooled_[l]) + (jump * jumped_[l]) + restart;
    }
  }

  /// The first `count` levels of slope `s` after the event. Bends are symmetric, so this serves
  /// both directions.
  void mix(const Transition& step, std::size_t s, float scale, float fresh, std::size_t count,
           float* out) {
    const float* same = state(s);
    const float* flatter = state(s > 0 ? s - 1 : s);
    const float* steeper = state(s + 1 < slopes_ ? s + 1 : s);
    const float stay = scale * step.stay;
    const float bend = scale * step.bend;
    for (std::size_t l = 0; l < count; ++l) {
      out[l] = (stay * same[l]) + (bend * (flatter[l] + steeper[l])) + (fresh * pooled_[l]);
    }
  }

  void predict(std::size_t cell, float scale) {
    const Transition& step = transitions_[cell - 1];
    geometric_sums(pooled_, step.jump_ratio, jumped_);
    draw_afresh(step, scale);
    for (std::size_t s = 0; s < slopes_; ++s) {
      const std::size_t climb = step.climbs[s];
      std::fill_n(predicted(cell, s), climb, 0.0F);
      mix(step, s, scale, slope_chance(s), levels_ - climb, predicted(cell, s) + climb);
    }
  }

  /// The transpose of `observe` and `predict`: moves `future` to the cell before.
  void look_back(std::size_t cell, std::vector<float>& future) {
    const Transition& step = transitions_[cell - 1];
    std::fill(pooled_.begin(), pooled_.end(), 0.0F);
    for (std::size_t s = 0; s < slopes_; ++s) {
      const std::size_t climb = step.climbs[s];
      const float* likelihood = likelihoods_[cell] + climb;
      const float* later = future.data() + (s * levels_) + climb;
      const float chance = slope_chance(s);
      float* before_climb = state(s);
      for (std::size_t l = 0; l < levels_ - climb; ++l) {
        before_climb[l] = later[l] * likelihood[l];
        pooled_[l] += chance * before_climb[l];
      }
      std::fill_n(before_climb + (levels_ - climb), climb, 0.0F);
    }
    const float scale = 1 / sum_of(pooled_);
    std::reverse(pooled_.begin(), pooled_.end());
    geometric_sums(pooled_, step.jump_ratio, jumped_);
    draw_afresh(step, scale);
    std::reverse(pooled_.begin(), pooled_.end());
    for (std::size_t s = 0; s < slopes_; ++s) mix(step, s, scale, 1, levels_, &future[s * levels_]);
  }

  void combine(std::size_t cell, const std::vector<float>& future, float* marginal) {
    // Two small chances meet here, so the sum starts high enough to keep their product normal.
    constexpr float lift = 0x1p50F;
    std::fill(pooled_.begin(), pooled_.end(), 0.0F);
    for (std::size_t s = 0; s < slopes_; ++s) {
      const float* past = predicted(cell, s);
      const float* later = &future[s * levels_];
      for (std::size_t l = 0; l < levels_; ++l) pooled_[l] += past[l] * later[l];
    }
    const float* likelihood = likelihoods_[cell];
    for (std::size_t l = 0; l < levels_; ++l) pooled_[l] *= lift * likelihood[l];
    const float mass = sum_of(pooled_);
    constexpr float least_chance = 0x1p-80F;  // No level is ever ruled out.
    const float least = mass * least_chance;
    for (std::size_t l = 0; l < levels_; ++l) marginal[l] = (std::max)(pooled_[l], least) / mass;
  }

  const ChainPrior& prior_;
  const LevelTable& likelihoods_;
  std::size_t levels_;
  std::size_t slopes_;
  std::vector<Transition> transitions_;
  std::vector<float>& predicted_;  ///< For each cell, the state given the earlier cells.
  std::vector<float> states_;
  std::vector<float> pooled_;  ///< A sum of `states_` over slopes.
  std::vector<float> jumped_;
};

}  // namespace isobandit::detail
