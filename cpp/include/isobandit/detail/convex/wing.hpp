#pragma once

#include "isobandit/detail/convex/sum.hpp"

namespace isobandit::detail {

/// Rows at one x. Their squared error is weight (height - pull / weight)^2, and a constant.
struct Mass {
  double weight = 0;
  Sum pull;  ///< The sum of weight times y.

  static Mass at(double height, double weight) { return {weight, Sum::of(weight * height)}; }

  Mass& operator+=(const Mass& other) {
    weight += other.weight;
    pull += other.pull;
    return *this;
  }
};

/// The rows to one side of a place, its tip, and the straight line that fits them best for each
/// height at the tip. This is least squares by Givens rotations without square roots (Gentleman,
/// 1973). Weights and distances are only ever added, so they may differ by any factor.
class Wing {
 public:
  Wing() = default;
  explicit Wing(const Mass& rows) : all_(rows), tip_(rows) {}

  void add_at_tip(const Mass& rows) {
    all_ += rows;
    tip_ += rows;
  }

  /// Moves the tip away from the rows, of which there must be some.
  void extend(double distance) {
    const double moment = moment_ + (all_.weight * distance);
    const double coupling = stiffness_ + (moment_ * distance);
    const double stiffness = coupling + (moment * distance);
    give_ = 1 / stiffness;
    tip_.pull = (tip_.pull * (coupling * give_)) - (torque_ * (tip_.weight * (distance * give_)));
    tip_.weight *= stiffness_ * give_;
    torque_ += all_.pull * distance;
    moment_ = moment;
    stiffness_ = stiffness;
  }

  /// All of its rows act on the height at the tip as this one mass would.
  [[nodiscard]] const Mass& tip() const { return tip_; }

  /// With the tip's mass, they act on any line as that and this one, which lies `1 / lever()` away.
  [[nodiscard]] Mass inner() const { return {moment_ * lever(), torque_ * lever()}; }

  /// The best line's rise for each unit away from the tip.
  [[nodiscard]] Sum slope(Sum height) const { return (torque_ * give_) - (height * lever()); }

  [[nodiscard]] double moment() const { return moment_; }
  [[nodiscard]] double lever() const { return moment_ * give_; }

  /// How readily the line turns about the tip.
  [[nodiscard]] double give() const { return give_; }

 private:
  Mass all_;
  Mass tip_;
  Sum torque_;            ///< The sum of weight times y times the distance from the tip,
  double moment_ = 0;     ///< of weight times distance,
  double stiffness_ = 0;  ///< and of weight times its square.
  double give_ = 0;
};

/// The best height where two wings meet.
inline Sum height_between(const Wing& left, const Wing& right) {
  return (left.tip().pull + right.tip().pull) * (1 / (left.tip().weight + right.tip().weight));
}

inline Sum kink_between(const Wing& left, const Wing& right, Sum height) {
  return left.slope(height) + right.slope(height);
}

/// The rows after one x and up to another, as two masses that act on any line as they do.
struct Stretch {
  double before = 0;  ///< From its start to `inner`,
  Mass inner;
  double after = 0;  ///< and from there to its end.
  Mass end;

  /// Takes a wing whose tip is at its start to its end.
  void extend_rightwards(Wing& wing) const {
    if (before > 0) {
      wing.extend(before);
      wing.add_at_tip(inner);
    }
    wing.extend(after);
    wing.add_at_tip(end);
  }

  void extend_leftwards(Wing& wing) const {
    wing.add_at_tip(end);
    wing.extend(after);
    if (before > 0) {
      wing.add_at_tip(inner);
      wing.extend(before);
    }
  }
};

/// Joins neighbouring stretches, from left to right.
class StretchJoiner {
 public:
  void add(const Stretch& next) {
    if (next.before > 0) add(next.before, next.inner);
    add(next.after, next.end);
  }

  [[nodiscard]] Stretch result() const {
    if (wing_.moment() == 0) return {0, {}, length_, wing_.tip()};
    return {product_ / wing_.moment(), wing_.inner(), 1 / wing_.lever(), wing_.tip()};
  }

 private:
  void add(double distance, const Mass& rows) {
    if (length_ > 0) wing_.extend(distance);
    wing_.add_at_tip(rows);
    length_ += distance;
    product_ += from_start_ * distance;
    from_start_ += rows.weight * length_;
  }

  Wing wing_;
  double length_ = 0;
  double from_start_ = 0;  ///< The sum of weight times the distance from the start,
  double product_ = 0;     ///< and of that times the distance from the end.
};

}  // namespace isobandit::detail
