#pragma once

#include <cstddef>

#include "isobandit/values.hpp"

namespace isobandit::detail {

/// std::partition_point with no branch on the data, so that searches in a loop overlap.
template <class Predicate>
std::size_t count_leading(Values values, const Predicate& holds) {
  if (values.empty()) return 0;
  std::size_t first = 0;
  for (std::size_t left = values.size(); left > 1; left -= left / 2) {
    first += static_cast<std::size_t>(holds(values[first + (left / 2) - 1])) * (left / 2);
  }
  return first + static_cast<std::size_t>(holds(values[first]));
}

}  // namespace isobandit::detail
