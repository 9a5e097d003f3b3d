#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/design.hpp"

namespace isobandit::detail {

/// Merges new rows into `size` old ones that are in a `Design`'s order, but hold the caller's x.
/// `old` and `out` are columns laid end to end: x, y, and perhaps a positive `tag`, such as a time.
inline void merge_rows(const double* old, std::size_t size, Values x, Values y, Values tags,
                       bool increasing, double* out) {
  Design recent(x, y, {increasing}, tags);
  if (recent.size() != x.size()) refuse("tags must be positive");
  const double sign = increasing ? 1 : -1;
  const double* old_y = old + size;
  std::vector<std::size_t> places(recent.size());  // The number of old rows before each new one.
  for (std::size_t i = 0, row = 0; i < recent.size(); ++i) {
    while (row < size && sign * old[row] < recent.x[i]) ++row;
    while (row < size && sign * old[row] == recent.x[i] && old_y[row] >= recent.y[i]) ++row;
    places[i] = row;
    recent.x[i] *= sign;
  }
  for (const std::vector<double>* column : {&recent.x, &recent.y, &recent.weights}) {
    if (column->empty()) return;
    std::size_t copied = 0;
    for (std::size_t i = 0; i < places.size(); copied = places[i++]) {
      out = std::copy(old + copied, old + places[i], out);
      *out++ = (*column)[i];
    }
    out = std::copy(old + copied, old + size, out);
    old += size;
  }
}

/// Puts rows that are in order of x back in a `Design`'s order, after their y has changed.
inline void sort_ties(Values x, double* y, double* tags) {
  std::vector<std::pair<double, double>> tied;  // Minus y, and the tag.
  for (std::size_t start = 0, stop = 1; start < x.size(); start = stop++) {
    while (stop < x.size() && x[stop] == x[start]) ++stop;
    if (stop == start + 1) continue;
    tied.clear();
    for (std::size_t row = start; row < stop; ++row) tied.emplace_back(-y[row], tags[row]);
    if (std::is_sorted(tied.begin(), tied.end())) continue;
    std::sort(tied.begin(), tied.end());
    for (std::size_t row = start; row < stop; ++row) {
      y[row] = -tied[row - start].first;
      tags[row] = tied[row - start].second;
    }
  }
}

}  // namespace isobandit::detail
