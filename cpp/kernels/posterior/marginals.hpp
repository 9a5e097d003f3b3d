#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/values.hpp"
#include "kernels/posterior/chain.hpp"
#include "kernels/posterior/level_table.hpp"

namespace isobandit::detail {

/// No one cell counts for more than this against a level. With the prior's restarts, that keeps
/// every float normal, so the caller's floating-point mode neither matters nor changes.
inline constexpr float least_log_likelihood = -35;

/// The posterior of each cell's level, averaged over `priors`. A prior weighs its `log_weights`
/// times its marginal likelihood to the power `temper`. `table` holds relative log-likelihoods.
inline LevelTable level_marginals(LevelTable table, Values positions,
                                  const std::vector<ChainPrior>& priors, Values log_weights,
                                  double temper, std::vector<float>& memory) {
  const std::size_t size = table.cells() * table.levels();
  const float least = std::exp(least_log_likelihood);
  std::transform(table[0], table[0] + size, table[0], [least](float log) {
    if (log == 0) return 1.0F;
    return log > least_log_likelihood ? std::exp(log) : least;
  });

  LevelTable average(table.cells(), table.levels());
  double log_total = 0;
  for (std::size_t model = 0; model < priors.size(); ++model) {
    ForwardBackward pass(priors[model], positions, table, memory);
    const double log_weight =
        log_weights[model] + (temper * on_wide_vectors([&] { return pass.forward(); }));
    const double excess = log_weight - log_total;
    const double share = model == 0 ? 1 : 1 / (1 + std::exp(-excess));
    constexpr double rounding = 1e-7;  // Of a float.
    if (share < rounding) continue;
    log_total = log_weight - std::log(share);
    const LevelTable marginals = on_wide_vectors([&] { return pass.backward(); });
    const auto mine = static_cast<float>(share);
    const float others = share > 1 - rounding ? 0 : 1 - mine;
    std::transform(marginals[0], marginals[0] + size, average[0], average[0],
                   [=](float chance, float so_far) { return (mine * chance) + (others * so_far); });
  }
  return average;
}

/// What the posteriors say of one arm in one cell. Levels are scaled to [0, 1].
struct Standing {
  double chance_of_leading;
  double mean;
  double spread;  ///< The standard deviation.
};

/// The standing of each arm, from its chances of `levels` levels in one cell, ordered from worst to
/// best. Arms are independent, and a rival on the same level is beaten half the time.
inline void rank_arms(const std::vector<const float*>& marginals, std::size_t levels,
                      Standing* standings) {
  std::vector<double> beaten(marginals.size() * levels);  // The chance that a level beats an arm.
  std::vector<double> all_beaten(levels, 1);
  for (std::size_t arm = 0; arm < marginals.size(); ++arm) {
    // Two running sums of the distribution function give the moments.
    double below = 0;
    double first = 0;
    double second = 0;
    for (std::size_t l = 0; l < levels; ++l) {
      const auto chance = static_cast<double>(marginals[arm][l]);
      beaten[(arm * levels) + l] = below + (chance / 2);
      all_beaten[l] *= below + (chance / 2);
      second += first;
      first += below;
      below += chance;
    }
    const auto height = static_cast<double>(levels);
    const double depth = first / below;  // The mean number of levels above the arm's.
    const double variance = (2 * second / below) + depth - (depth * depth);
    constexpr double within_a_level = 1.0 / 12;  // The variance of a uniform place in it.
    standings[arm] = {0, (height - 0.5 - depth) / height,
                      std::sqrt((std::max)(variance, 0.0) + within_a_level) / height};
  }
  constexpr double negligible = 1e-200;
  double total = 0;
  for (std::size_t arm = 0; arm < marginals.size(); ++arm) {
    double chance = 0;
    for (std::size_t l = 0; l < levels; ++l) {
      if (all_beaten[l] < negligible) continue;
      chance += static_cast<double>(marginals[arm][l]) * all_beaten[l] / beaten[(arm * levels) + l];
    }
    total += standings[arm].chance_of_leading = chance;
  }
  for (std::size_t arm = 0; arm < marginals.size(); ++arm) {
    standings[arm].chance_of_leading /= total;
  }
}

}  // namespace isobandit::detail
