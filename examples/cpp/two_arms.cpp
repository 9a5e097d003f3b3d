#include <exception>
#include <iostream>
#include <isobandit/isobandit.hpp>
#include <random>
#include <vector>

namespace ib = isobandit;

namespace {

// A band for an arm whose median reward is intercept + slope * x, from simulated rewards.
ib::Band band_of_arm(double intercept, double slope, unsigned seed) {
  std::mt19937_64 engine(seed);
  std::uniform_real_distribution<double> context(0, 1);
  std::cauchy_distribution<double> noise(0, 0.1);
  std::vector<double> x;
  std::vector<double> y;
  while (x.size() < 50'000) {
    x.push_back(context(engine));
    y.push_back(intercept + (slope * x.back()) + noise(engine));
  }
  ib::BandOptions options;
  options.alpha = 0.05 / 2;  // Both bands hold at once with probability 0.95.
  return ib::confidence_band(x, y, ib::SignBand(), options);
}

}  // namespace

int main() try {
  const std::vector<ib::Band> bands{band_of_arm(0.3, 0.4, 1), band_of_arm(0.1, 0.8, 2)};
  const ib::Regions regions = ib::Regions(2).narrowed(bands);
  for (std::size_t arm = 0; arm < 2; ++arm) {
    std::cout << "arm " << arm << ": fit(0.25) = " << bands[arm].fit(0.25) << '\n';
    std::cout << "Cert " << arm << ": " << regions.certain(arm) << '\n';
  }
  std::cout << "Unc: " << regions.uncertain() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
