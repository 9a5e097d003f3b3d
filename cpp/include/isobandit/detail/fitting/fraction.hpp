#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

namespace isobandit::detail {

struct Fraction {
  std::int64_t numerator;
  std::int64_t denominator;

  /// Whether `value` is this fraction but for rounding, as 0.1 + 0.2 is 3/10.
  [[nodiscard]] bool matches(double value) const {
    const double exact = static_cast<double>(numerator) / static_cast<double>(denominator);
    return numerator > 0 && numerator < denominator &&
           std::abs(exact - value) <= 2 * std::numeric_limits<double>::epsilon() * value;
  }
};

/// Reads 0 < tau < 1 as the first convergent of its continued fraction that matches it.
///
/// If that needs a denominator over 2^31, the last semiconvergent that fits stands in. No fraction
/// with a denominator up to 2^30 separates it from tau, so counts of rows cannot tell them apart.
inline Fraction as_fraction(double tau) {
  constexpr std::int64_t max_denominator = 0x8000'0000;
  Fraction previous{1, 0};
  Fraction current{0, 1};
  // Euclid's algorithm on (1, tau). fmod is exact, so no error builds up.
  double dividend = 1;
  double divisor = tau;
  while (!current.matches(tau)) {
    const double remainder = std::fmod(dividend, divisor);
    const double quotient = std::round((dividend - remainder) / divisor);
    const std::int64_t room = (max_denominator - previous.denominator) / current.denominator;
    if (room == 0) break;
    const bool fits = quotient <= static_cast<double>(room);
    const std::int64_t term = fits ? static_cast<std::int64_t>(quotient) : room;
    const Fraction next{(term * current.numerator) + previous.numerator,
                        (term * current.denominator) + previous.denominator};
    if (!fits) return next;
    previous = current;
    current = next;
    dividend = divisor;
    divisor = remainder;
  }
  return current;
}

}  // namespace isobandit::detail
