#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/isotonic_quantile.hpp"
#include "kernels/posterior/level_table.hpp"

namespace isobandit::detail {

/// A row's log-likelihood is -precision times its pinball loss, averaged over shifts of up to
/// `blur` either way. At the median that is Huber's loss.
struct QuantileNoise {
  double precision;
  double blur;
};

struct QuantileNoisePrior {
  double sparsity;  ///< A wide guess at 1 / the density of residuals at 0.
  double rows;      ///< How many rows that guess counts for.
  double blur;      ///< For Gaussian noise, in median absolute residuals.
  NoiseRuns runs;
};

/// The derivative of the blurred pinball loss at a residual.
inline double blurred_sign(double residual, double tau, double blur) {
  const double above = residual > 0 ? 1 : 0;
  return tau - 1 + (blur > 0 ? std::clamp(0.5 + (residual / (2 * blur)), 0.0, 1.0) : above);
}

/// Blurring uses light tails better than signs do, but it moves the target unless the noise is
/// balanced around its quantile. So it shrinks with heavy tails, and until no shift is evident.
inline double blur_for(const std::vector<double>& residuals, double tau, double gaussian_blur) {
  std::vector<double> sizes(residuals.size());
  std::transform(residuals.begin(), residuals.end(), sizes.begin(),
                 [](double residual) { return std::abs(residual); });
  const auto ninth_decile = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() * 9 / 10);
  const auto median = sizes.begin() + static_cast<std::ptrdiff_t>(sizes.size() / 2);
  std::nth_element(sizes.begin(), ninth_decile, sizes.end());
  std::nth_element(sizes.begin(), median, ninth_decile);
  if (*median == 0) return 0;
  constexpr double gaussian_ratio = 2.44;
  const double lightness = (std::min)(1.0, gaussian_ratio * (*median / *ninth_decile));
  double blur = gaussian_blur * lightness * lightness * *median * 2 * (std::min)(tau, 1 - tau);

  constexpr double evident = 2.5;  // Standard errors.
  for (int halvings = 0; halvings < 4; ++halvings, blur /= 2) {
    double shift = 0;
    double variance = 0;
    for (const double residual : residuals) {
      const double change = blurred_sign(residual, tau, blur) - blurred_sign(residual, tau, 0);
      shift += change;
      variance += change * change;
    }
    if (shift * shift <= evident * evident * variance) return blur;
  }
  return 0;
}

/// The precision is the mean curvature of the loss over the variance of its slope, which gives the
/// posterior the spread that its mode has under repeated sampling.
inline QuantileNoise noise_of(std::vector<double> residuals, double tau,
                              const QuantileNoisePrior& prior) {
  const auto count = static_cast<double>(residuals.size());
  if (residuals.size() < 4) return {1 / (prior.sparsity * tau * (1 - tau)), 0};
  const double blur = blur_for(residuals, tau, prior.blur);

  const double reach = (std::min)(tau, 1 - tau) / 2;
  const auto low = residuals.begin() + static_cast<std::ptrdiff_t>((tau - reach) * count);
  const auto high = residuals.begin() + static_cast<std::ptrdiff_t>((tau + reach) * count);
  std::nth_element(residuals.begin(), high, residuals.end());
  std::nth_element(residuals.begin(), low, high);
  double inside = 0;
  double variance = prior.rows * tau * (1 - tau);
  for (const double residual : residuals) {
    inside += std::abs(residual) < blur ? 1 : 0;
    variance += std::pow(blurred_sign(residual, tau, blur), 2);
  }
  const double sparsity =
      inside > 2 * reach * count ? 2 * blur * count / inside : (*high - *low) / (2 * reach);
  const double rows = count + prior.rows;
  return {rows * rows / (variance * ((count * sparsity) + (prior.rows * prior.sparsity))), blur};
}

/// The noise in each run of an arm's rows, from residuals around an isotonic fit to some of them.
inline std::vector<QuantileNoise> quantile_noise(const CellRows& rows, double tau,
                                                 const QuantileNoisePrior& prior) {
  constexpr std::size_t enough_rows = 2048;
  constexpr std::size_t longest_stride = 16;
  const std::size_t stride =
      std::clamp<std::size_t>(rows.y.size() / enough_rows, 1, longest_stride);
  std::vector<double> y;
  std::vector<double> weights;
  for (std::size_t row = 0; row < rows.y.size(); row += stride) {
    y.push_back(rows.y[row]);
    if (!rows.weights.empty()) weights.push_back(rows.weights[row]);
  }
  const std::vector<double> fit = isotonic_quantile(y, tau, {}, weights);

  std::vector<std::vector<double>> residuals(prior.runs.count(y.size()));
  bool has_met_fit = false;  // One row of each block is the fit itself, and says nothing of noise.
  for (std::size_t i = 0; i < y.size(); ++i) {
    has_met_fit = has_met_fit && fit[i] == fit[i - 1];
    if (has_met_fit || y[i] != fit[i]) {
      residuals[i * residuals.size() / y.size()].push_back(y[i] - fit[i]);
    }
    has_met_fit = has_met_fit || y[i] == fit[i];
  }
  std::vector<QuantileNoise> noise;
  noise.reserve(residuals.size());
  for (std::vector<double>& run : residuals) noise.push_back(noise_of(std::move(run), tau, prior));
  return noise;
}

}  // namespace isobandit::detail
