#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

#include "isobandit/detail/bits.hpp"

namespace isobandit::detail {

/// Sorts rows by `<`, which must order them by their member `x` first.
///
/// A radix sort from the top digit of the ordinal of x. Each pass spans only the range that its
/// rows occupy, so skewed or clustered x costs an extra pass or two, and there are at most 16.
template <class Row>
// NOLINTNEXTLINE(misc-no-recursion): the depth is bounded, as above
void radix_sort(Row* rows, Row* scratch, std::size_t size) {
  if (size <= 32) return std::sort(rows, rows + size);
  auto low = ordinal(rows[0].x);
  auto high = low;
  for (std::size_t i = 1; i < size; ++i) {
    low = std::min(low, ordinal(rows[i].x));
    high = std::max(high, ordinal(rows[i].x));
  }
  if (low == high) return std::sort(rows, rows + size);

  const std::size_t buckets = std::min<std::size_t>(size, 2048);
  unsigned shift = 0;
  while (((high - low) >> shift) >= buckets) ++shift;
  const auto bucket = [&](const Row& row) {
    return static_cast<std::size_t>((ordinal(row.x) - low) >> shift);
  };
  std::vector<std::size_t> place(buckets + 1);
  for (std::size_t i = 0; i < size; ++i) ++place[bucket(rows[i]) + 1];
  std::partial_sum(place.begin(), place.end(), place.begin());
  for (std::size_t i = 0; i < size; ++i) scratch[place[bucket(rows[i])]++] = rows[i];

  for (std::size_t b = 0, begin = 0; b < buckets; begin = place[b++]) {
    const std::size_t count = place[b] - begin;
    if (count > 1) radix_sort(scratch + begin, rows + begin, count);
    std::copy_n(scratch + begin, count, rows + begin);
  }
}

/// Sorts only what follows the sorted prefix, so appending to sorted rows is cheap.
template <class Row>
void sort_rows(std::vector<Row>& rows) {
  const auto rest = std::is_sorted_until(rows.begin(), rows.end());
  if (rest == rows.end()) return;
  {
    std::vector<Row> scratch(static_cast<std::size_t>(rows.end() - rest));
    radix_sort(&*rest, scratch.data(), scratch.size());
  }
  std::inplace_merge(rows.begin(), rest, rows.end());
}

}  // namespace isobandit::detail
