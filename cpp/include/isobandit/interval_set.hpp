#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ostream>
#include <utility>
#include <vector>

#include "isobandit/cut.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/shape.hpp"

namespace isobandit {

/// An interval of the real line. An infinite end is always open.
struct Interval {
  double lower = 0;
  double upper = 0;
  bool lower_closed = true;
  bool upper_closed = true;
};

/// A finite union of intervals with exact open and closed ends. Operations are linear merges.
class IntervalSet {
 public:
  IntervalSet() = default;

  /// The union of intervals in any order. Reversed or NaN ends throw std::invalid_argument.
  explicit IntervalSet(const std::vector<Interval>& intervals) {
    std::vector<std::pair<Cut, Cut>> spans;
    for (const Interval& part : intervals) {
      if (!(part.lower <= part.upper)) {
        detail::refuse("intervals[", spans.size(), "] must have lower <= upper, got (", part.lower,
                       ", ", part.upper, ')');
      }
      spans.emplace_back(Cut{part.lower + 0.0, !part.lower_closed || std::isinf(part.lower)},
                         Cut{part.upper + 0.0, part.upper_closed && !std::isinf(part.upper)});
    }
    std::sort(spans.begin(), spans.end());
    for (const auto& [from, to] : spans) append(from, to);
  }

  static IntervalSet whole_line() { return IntervalSet({Interval{-infinity, infinity}}); }

  [[nodiscard]] bool empty() const { return cuts_.empty(); }

  [[nodiscard]] bool contains(double x) const {
    const auto next = std::partition_point(cuts_.begin(), cuts_.end(),
                                           [x](Cut cut) { return cut.is_left_of(x); });
    return (next - cuts_.begin()) % 2 == 1;
  }

  [[nodiscard]] double length() const {
    double total = 0;
    for (std::size_t i = 0; i < cuts_.size(); i += 2) total += cuts_[i + 1].value - cuts_[i].value;
    return total;
  }

  /// The maximal intervals, from left to right.
  [[nodiscard]] std::vector<Interval> intervals() const {
    std::vector<Interval> parts;
    for (std::size_t i = 0; i < cuts_.size(); i += 2) {
      parts.push_back({cuts_[i].value, cuts_[i + 1].value, !cuts_[i].after, cuts_[i + 1].after});
    }
    return parts;
  }

  /// Where the set starts and stops, in turn.
  [[nodiscard]] const std::vector<Cut>& cuts() const { return cuts_; }

  friend IntervalSet operator|(const IntervalSet& a, const IntervalSet& b) {
    return merge(a, b, [](bool in_a, bool in_b) { return in_a || in_b; });
  }
  friend IntervalSet operator&(const IntervalSet& a, const IntervalSet& b) {
    return merge(a, b, [](bool in_a, bool in_b) { return in_a && in_b; });
  }
  friend IntervalSet operator-(const IntervalSet& a, const IntervalSet& b) {
    return merge(a, b, [](bool in_a, bool in_b) { return in_a && !in_b; });
  }
  friend IntervalSet operator~(const IntervalSet& set) { return whole_line() - set; }
  friend bool operator==(const IntervalSet& a, const IntervalSet& b) { return a.cuts_ == b.cuts_; }
  friend bool operator!=(const IntervalSet& a, const IntervalSet& b) { return !(a == b); }

  friend std::ostream& operator<<(std::ostream& out, const IntervalSet& set) {
    const char* separator = "";
    for (const Interval& part : set.intervals()) {
      out << std::exchange(separator, " | ") << (part.lower_closed ? '[' : '(') << part.lower
          << ", " << part.upper << (part.upper_closed ? ']' : ')');
    }
    return set.empty() ? out << "{}" : out;
  }

 private:
  /// Adds a span that starts no earlier than the last one did.
  void append(Cut from, Cut to) {
    if (!(from < to)) return;
    if (cuts_.empty() || cuts_.back() < from) {
      cuts_.insert(cuts_.end(), {from, to});
    } else {
      cuts_.back() = (std::max)(cuts_.back(), to);
    }
  }

  template <class Rule>
  static IntervalSet merge(const IntervalSet& a, const IntervalSet& b, Rule keeps) {
    IntervalSet result;
    result.cuts_.reserve(a.cuts_.size() + b.cuts_.size());
    const auto next = [](const IntervalSet& set, std::size_t passed) {
      return passed < set.cuts_.size() ? set.cuts_[passed] : Cut{infinity, true};
    };
    for (std::size_t i = 0, j = 0; i < a.cuts_.size() || j < b.cuts_.size();) {
      const Cut cut = (std::min)(next(a, i), next(b, j));
      if (next(a, i) == cut) ++i;
      if (next(b, j) == cut) ++j;
      // An odd number of cuts to the left means inside.
      if (keeps(i % 2 == 1, j % 2 == 1) != (result.cuts_.size() % 2 == 1)) {
        result.cuts_.push_back(cut);
      }
    }
    return result;
  }

  std::vector<Cut> cuts_;
};

namespace detail {

inline Interval between(Cut from, Cut to) {
  Interval interval{from.value, to.value};
  interval.lower_closed = !from.after;
  interval.upper_closed = to.after;
  return interval;
}

}  // namespace detail
}  // namespace isobandit
