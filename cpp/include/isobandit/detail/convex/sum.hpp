#pragma once

#include <cmath>

namespace isobandit::detail {

/// A sum, and the sum of its terms' magnitudes. Rounding errs by a small share of the latter, so a
/// test of sign needs no absolute tolerance, and is as fine as the terms that enter it.
struct Sum {
  double value = 0;
  double size = 0;

  static Sum of(double term) { return {term, std::abs(term)}; }

  /// Whether it is positive by more than this share of its size.
  [[nodiscard]] bool is_positive(double tolerance) const { return value > tolerance * size; }

  Sum& operator+=(Sum other) { return *this = *this + other; }
  friend Sum operator+(Sum a, Sum b) { return {a.value + b.value, a.size + b.size}; }
  friend Sum operator-(Sum a) { return {-a.value, a.size}; }
  friend Sum operator-(Sum a, Sum b) { return a + -b; }
  friend Sum operator*(Sum a, double factor) {
    return {a.value * factor, a.size * std::abs(factor)};
  }
  friend bool operator==(Sum a, Sum b) { return a.value == b.value && a.size == b.size; }
};

}  // namespace isobandit::detail
