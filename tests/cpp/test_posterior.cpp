#include <cmath>
#include <cstddef>
#include <vector>

#include "harness.hpp"
#include "kernels/posterior/marginals.hpp"

namespace {

using namespace isobandit;
using harness::Random;

/// The chance of a move between levels, for a chain without slopes.
double chance_of_move(const detail::Transition& step, std::size_t levels, std::size_t from,
                      std::size_t to) {
  const double ratio = step.jump_ratio;
  double chance = step.restart / static_cast<double>(levels);
  if (to == from) chance += step.stay;
  if (to >= from)
    chance += step.jump * (1 - ratio) * std::pow(ratio, static_cast<double>(to - from));
  return chance;
}

TEST(marginals_are_sums_over_every_path) {
  const std::size_t cells = 4;
  const std::size_t levels = 9;
  Random random(1);
  const detail::ChainPrior prior{{0}, {1}, 0, 0, 3, 0.2, 0.1};
  const std::vector<double> positions{0, 0.2, 0.3, 0.9};
  detail::LevelTable logs(cells, levels);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    logs.set_relative(cell, harness::column(levels, [&](double) { return 4 * random.uniform(); }));
  }

  std::vector<double> sums(cells * levels);
  double total = 0;
  for (std::size_t code = 0; code < levels * levels * levels * levels; ++code) {
    std::vector<std::size_t> path;
    double weight = 1;
    for (std::size_t cell = 0, rest = code; cell < cells; ++cell, rest /= levels) {
      path.push_back(rest % levels);
      weight *= std::exp(logs[cell][path[cell]]);
      if (cell == 0) continue;
      const detail::Transition step(prior, positions[cell - 1], positions[cell], levels);
      weight *= chance_of_move(step, levels, path[cell - 1], path[cell]);
    }
    total += weight;
    for (std::size_t cell = 0; cell < cells; ++cell) sums[(cell * levels) + path[cell]] += weight;
  }

  std::vector<float> memory;
  const auto found = detail::level_marginals(logs, positions, {prior}, std::vector{0.0}, 1, memory);
  for (std::size_t i = 0; i < sums.size(); ++i) {
    CHECK(std::abs(found[i / levels][i % levels] - (sums[i] / total)) < 1e-5);
  }
}

}  // namespace
