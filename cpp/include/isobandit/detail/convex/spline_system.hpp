#pragma once

#include <cstddef>
#include <vector>

namespace isobandit::detail {

/// A broken line: its value at each knot, and its slope from there on.
struct Spline {
  std::vector<double> value;
  std::vector<double> slope;
  std::vector<double> kink;  ///< The change of slope at each knot. The first is the first slope.

  explicit Spline(std::size_t knots) : value(knots), slope(knots), kink(knots) {}

  [[nodiscard]] double at(std::size_t piece, double offset) const {
    return value[piece] + (slope[piece] * offset);
  }
};

/// mass (value + centre slope)^2 + inertia slope^2. In this form no step subtracts, so masses may
/// differ by any factor.
struct Inertia {
  double mass = 0;
  double centre = 0;
  double inertia = 0;

  void add(Inertia other) {
    if (other.mass == 0) return;
    const double share = other.mass / (mass + other.mass);
    const double apart = other.centre - centre;
    inertia += other.inertia + (mass * share * apart * apart);
    centre += share * apart;
    mass += other.mass;
  }
};

/// A linear term: force value + torque slope.
struct Load {
  double force = 0;
  double torque = 0;

  void add(double more, double offset) {
    force += more;
    torque += more * offset;
  }
};

/// Minimises a quadratic in a broken line, by eliminating kinks from the right. No step divides by
/// a gap between knots, so they may be as close as they like.
class SplineSystem {
 public:
  explicit SplineSystem(const std::vector<double>& knots) : knots_(knots), pivots_(knots.size()) {}

  /// The quadratic part is half of each piece's `inertias`, and of stiffness(j) kink^2.
  template <class Stiffness>
  void factorise(const std::vector<Inertia>& inertias, const Stiffness& stiffness) {
    Inertia rest;
    for (std::size_t j = knots_.size(); j-- > 0;) {
      rest.add(inertias[j]);
      const double moment = rest.mass * rest.centre;
      const double own = stiffness(j);
      const double bending = (moment * rest.centre) + rest.inertia;
      const double inverse = 1 / (bending + own);
      pivots_[j] = {moment * inverse, bending * inverse, own * inverse, inverse};
      const double kept = own / (rest.inertia + own);
      rest = {rest.mass * (rest.inertia + own) * inverse, (kept * rest.centre) + gap_before(j),
              kept * rest.inertia};
    }
    mass_ = rest.mass;
  }

  /// The linear part is minus each piece's `loads`, and minus pull(j) kink.
  template <class Pull>
  void solve(const std::vector<Load>& loads, const Pull& pull, Spline& result) const {
    Load rest;
    for (std::size_t j = knots_.size(); j-- > 0;) {
      const Pivot pivot = pivots_[j];
      const double own = pull(j);
      const double torque = rest.torque + loads[j].torque;
      result.kink[j] = (torque + own) * pivot.inverse;
      rest.force += loads[j].force - (pivot.of_value * (torque + own));
      rest.torque = (torque * pivot.rigid) - (own * pivot.of_slope) + (rest.force * gap_before(j));
    }
    double value = rest.force / mass_;
    double slope = 0;
    for (std::size_t j = 0; j < knots_.size(); ++j) {
      value += slope * gap_before(j);
      result.value[j] = value;
      result.kink[j] -= (pivots_[j].of_value * value) + (pivots_[j].of_slope * slope);
      slope += result.kink[j];
      result.slope[j] = slope;
    }
  }

 private:
  struct Pivot {
    double of_value;
    double of_slope;
    double rigid;  ///< 1 - of_slope.
    double inverse;
  };

  [[nodiscard]] double gap_before(std::size_t j) const {
    return j == 0 ? 0 : knots_[j] - knots_[j - 1];
  }

  const std::vector<double>& knots_;
  std::vector<Pivot> pivots_;
  double mass_ = 0;
};

}  // namespace isobandit::detail
