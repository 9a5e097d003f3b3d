#pragma once

namespace isobandit {

/// A place between real numbers: just before `value`, or just after it. Cuts make the open and
/// closed ends of sets and steps exact: [a, b) runs from {a, before} to {b, before}.
struct Cut {
  double value;
  bool after;

  [[nodiscard]] bool is_left_of(double x) const { return after ? value < x : value <= x; }

  friend bool operator==(Cut a, Cut b) { return a.value == b.value && a.after == b.after; }
  friend bool operator!=(Cut a, Cut b) { return !(a == b); }
  friend bool operator<(Cut a, Cut b) {
    return a.value < b.value || (a.value == b.value && !a.after && b.after);
  }
};

}  // namespace isobandit
