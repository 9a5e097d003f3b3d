#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "isobandit/detail/compensated.hpp"
#include "isobandit/detail/rows/weights.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// The weighted mean of the rows [begin, end), to the last bit, whatever their sizes.
template <class Value, class Weight>
double block_mean(std::size_t begin, std::size_t end, const Value& value, const Weight& weight) {
  Bounds range{infinity, -infinity};
  double heaviest = 0;
  for (std::size_t i = begin; i < end; ++i) {
    range = {(std::min)(range.lower, value(i)), (std::max)(range.upper, value(i))};
    heaviest = (std::max)(heaviest, weight(i));
  }
  if (range.lower == range.upper) return range.lower;
  const double value_scale = normaliser((std::max)(-range.lower, range.upper));
  const double weight_scale = normaliser(heaviest);
  Compensated sum;
  Compensated total;
  for (std::size_t i = begin; i < end; ++i) {
    sum.add_product(weight(i) * weight_scale, value(i) * value_scale);
    total.add(weight(i) * weight_scale);
  }
  return range.clip(sum.over(total) / value_scale);
}

}  // namespace isobandit::detail
