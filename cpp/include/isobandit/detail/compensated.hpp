#pragma once

#include <cmath>

namespace isobandit::detail {

/// A sum that carries its own rounding errors, and so has about twice the digits of a double
/// (Ogita, Rump and Oishi, 2005).
struct Compensated {
  double high = 0;
  double low = 0;

  void add(double term) {
    const double sum = high + term;
    const double taken = sum - high;
    low += (high - (sum - taken)) + (term - taken);
    high = sum;
  }

  void add_product(double a, double b) {
    const double product = a * b;
    add(product);
    low += std::fma(a, b, -product);
  }

  [[nodiscard]] double less(Compensated other) const {
    return (high - other.high) + (low - other.low);
  }

  [[nodiscard]] double over(Compensated divisor) const {
    const double guess = (high + low) / divisor.high;
    const double remainder = std::fma(-guess, divisor.high, high) + (low - (guess * divisor.low));
    return guess + (remainder / divisor.high);
  }
};

}  // namespace isobandit::detail
