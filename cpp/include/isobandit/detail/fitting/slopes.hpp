#pragma once

// The pinball loss of a row has two slopes: `rise`, tau times its weight, where the row is above
// the fit, and `fall`, (1 - tau) times its weight, elsewhere. Against a threshold the rows make a
// walk that goes up by `rise` at each row above it, and down by `fall` at the others.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/fitting/fraction.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/detail/vectors/kernels.hpp"

namespace isobandit::detail {

/// The sums of the upward and of the downward steps in a stretch of the walk.
struct StepSums {
  std::int64_t up = 0;
  std::int64_t down = 0;
};

/// The lowest level in a stretch of the walk, and the most steps (at least one) that end there.
struct LowestPoint {
  std::int64_t level;
  std::size_t steps;
};

/// Unit weights, counted in integers so that no rounding decides a tie.
class UnitSlopes {
 public:
  using Slope = std::int64_t;

  explicit UnitSlopes(Fraction tau) : rise_(tau.numerator), fall_(tau.denominator - tau.numerator) {
    for (std::size_t byte = 0; byte < bytes_.size(); ++byte) {
      Byte& entry = bytes_[byte];
      for (std::size_t bit = 0; bit < 8; ++bit) {
        entry.end += ((((byte >> bit) & 1U) != 0 ? rise_ : -fall_) * key_base) - 1;
        entry.lowest = (std::min)(entry.lowest, entry.end);
      }
    }
  }

  [[nodiscard]] Slope rise(std::size_t /*row*/) const { return rise_; }
  [[nodiscard]] Slope fall(std::size_t /*row*/) const { return fall_; }

  [[nodiscard]] StepSums step_sums(std::size_t /*first*/, std::size_t count, std::uint64_t above,
                                   const Kernels& /*kernels*/) const {
    const auto ups = static_cast<Slope>(popcount(above));
    return {ups * rise_, (static_cast<Slope>(count) - ups) * fall_};
  }

  [[nodiscard]] LowestPoint lowest_point(std::size_t /*first*/, std::size_t count,
                                         std::uint64_t above) const {
    above |= ~low_bits(count);  // Steps past the end go up, so they are never the lowest.
    Slope key = 0;
    Slope lowest = (std::numeric_limits<Slope>::max)();
    for (std::size_t shift = 0; shift < word_size; shift += 8) {
      const Byte& entry = bytes_[(above >> shift) & 0xFFU];
      lowest = (std::min)(lowest, key + entry.lowest);
      key += entry.end;
    }
    const auto steps = static_cast<std::size_t>(-lowest) % key_base;
    return {(lowest + static_cast<Slope>(steps)) / key_base, steps};
  }

 private:
  // A key is level * key_base - steps, so the least key is the last visit to the lowest level.
  static constexpr Slope key_base = 128;
  struct Byte {
    Slope end = 0;
    Slope lowest = (std::numeric_limits<Slope>::max)();
  };

  Slope rise_;
  Slope fall_;
  std::array<Byte, 256> bytes_{};
};

/// Positive weights rounded to whole units. Sums are then exact, in whatever order they are taken.
class FixedPointSlopes {
 public:
  using Slope = std::int64_t;

  /// Uses the finest power-of-two unit whose sums fit in 62 bits. Gives nothing if tau is no
  /// fraction, or if the lightest weight would keep fewer than 10 bits.
  static std::optional<FixedPointSlopes> make(double tau, Values weights, WeightRange range) {
    const Fraction fraction = as_fraction(tau);
    const double terms =
        static_cast<double>(weights.size()) * static_cast<double>(fraction.denominator);
    const double most_units = (std::min)(0x1p62 / terms, 0x1p51);
    const int exponent = std::ilogb(most_units) - std::ilogb(range.heaviest) - 1;
    const double scale = std::ldexp(1.0, (std::min)(exponent, 1023));
    if (!fraction.matches(tau) || range.lightest * scale < 0x1p10) return std::nullopt;
    return FixedPointSlopes(fraction, weights.begin(), scale);
  }

  [[nodiscard]] Slope rise(std::size_t row) const { return rise_ * units(row); }
  [[nodiscard]] Slope fall(std::size_t row) const { return fall_ * units(row); }

  [[nodiscard]] StepSums step_sums(std::size_t first, std::size_t count, std::uint64_t above,
                                   const Kernels& kernels) const {
    const Weighing weight = kernels.weigh(weights_ + first, count, above, scale_);
    return {weight.above * rise_, (weight.total - weight.above) * fall_};
  }

  [[nodiscard]] LowestPoint lowest_point(std::size_t first, std::size_t count,
                                         std::uint64_t above) const {
    const std::array<Slope, 2> step{-fall_, rise_};
    LowestPoint lowest{(std::numeric_limits<Slope>::max)(), 0};
    Slope level = 0;
    for (std::size_t i = 0; i < count; ++i, above >>= 1U) {
      level += step[above & 1U] * units(first + i);
      lowest.steps = level <= lowest.level ? i + 1 : lowest.steps;
      lowest.level = (std::min)(lowest.level, level);
    }
    return lowest;
  }

 private:
  FixedPointSlopes(Fraction tau, const double* weights, double scale)
      : rise_(tau.numerator),
        fall_(tau.denominator - tau.numerator),
        weights_(weights),
        scale_(scale) {}

  [[nodiscard]] Slope units(std::size_t row) const { return to_units(weights_[row], scale_); }

  Slope rise_;
  Slope fall_;
  const double* weights_;
  double scale_;
};

/// Weights too far apart for fixed point. Their sums depend on order, so they make no walk.
struct FloatingSlopes {
  using Slope = double;

  double tau;
  const double* weights;
  double scale;

  [[nodiscard]] Slope rise(std::size_t row) const { return tau * (weights[row] * scale); }
  [[nodiscard]] Slope fall(std::size_t row) const { return (1 - tau) * (weights[row] * scale); }
};

}  // namespace isobandit::detail
