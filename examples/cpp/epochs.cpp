// The policy of Chatterjee and Sen (arXiv 2110.10245, section 2.1), from the headers alone.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <exception>
#include <iostream>
#include <isobandit/isobandit.hpp>
#include <random>
#include <vector>

namespace ib = isobandit;

namespace {

double median_reward(std::size_t arm, double x) {
  return arm == 0 ? 0.3 + (0.4 * x) : 0.1 + (0.8 * x);
}

void play(double horizon, unsigned seed) {
  std::mt19937_64 engine(seed);
  std::uniform_real_distribution<double> context(0, 1);
  std::cauchy_distribution<double> noise(0, 0.1);
  ib::BandOptions options;
  options.alpha = 1 / (horizon * horizon);
  options.shape.bounds = {0, 1};

  ib::Regions regions(2);  // At first Unc is the whole line.
  double regret = 0;
  auto length = static_cast<std::size_t>(std::ceil(std::sqrt(horizon)));
  for (auto left = static_cast<std::size_t>(horizon); left > 0; length *= 2) {
    std::array<std::vector<double>, 2> xs;  // This epoch's rounds in Unc, for each arm.
    std::array<std::vector<double>, 2> ys;
    for (std::size_t round = 0; round < length && left > 0; ++round, --left) {
      // In Cert j, play arm j. In Unc, toss a coin.
      const double x = context(engine);
      const bool is_uncertain = regions.uncertain().contains(x);
      const bool plays_1 = is_uncertain ? engine() % 2 == 1 : regions.candidate(1).contains(x);
      const std::size_t arm = plays_1 ? 1 : 0;
      regret += std::max(median_reward(0, x), median_reward(1, x)) - median_reward(arm, x);
      if (!is_uncertain) continue;
      xs[arm].push_back(x);
      ys[arm].push_back(median_reward(arm, x) + noise(engine));
    }
    if (xs[0].empty() || xs[1].empty()) continue;
    // Cert j gains the part of Unc where arm j's band is wholly above the other's.
    regions = regions.narrowed({ib::confidence_band(xs[0], ys[0], ib::SignBand(), options),
                                ib::confidence_band(xs[1], ys[1], ib::SignBand(), options)});
    const ib::IntervalSet unc = regions.uncertain() & ib::IntervalSet({ib::Interval{0, 1}});
    std::cout << left << " rounds left: regret " << regret << ", Unc " << unc.length() << '\n';
  }
  std::cout << "Cert 0: " << regions.certain(0) << "\nCert 1: " << regions.certain(1) << '\n';
}

}  // namespace

int main() try { play(1e6, 1); } catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
