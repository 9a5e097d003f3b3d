#pragma once

#include <cmath>
#include <vector>

#include "isobandit/cut.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/interval_set.hpp"
#include "isobandit/step_function.hpp"

namespace isobandit::detail {

inline void require_stretch(double from, double to) {
  if (!(from < to && std::isfinite(to - from))) {
    refuse("mean_width needs finite lo < hi, got (", from, ", ", to, ')');
  }
}

inline IntervalSet where_greater(const StepFunction& f, const StepFunction& g) {
  std::vector<Interval> parts;
  for_each_span(f, g, [&](Cut from, Cut to, double of_f, double of_g) {
    if (of_f > of_g) parts.push_back(between(from, to));
  });
  return IntervalSet(parts);
}

}  // namespace isobandit::detail
