#pragma once

// Sorting rows by `<`, which must order them by their member `x` first. A row may also have
// `tie_key()`, a double by which `<` then orders those of equal x.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/digits.hpp"

namespace isobandit::detail {

template <class Row, class = void>
inline constexpr bool has_tie_key = false;

template <class Row>
inline constexpr bool has_tie_key<Row, std::void_t<decltype(&Row::tie_key)>> = true;

enum class SortKey : std::uint8_t { x, tie };

template <SortKey Key, class Row>
double key_of(const Row& row) {
  if constexpr (Key == SortKey::tie) {
    return row.tie_key();
  } else {
    return row.x;
  }
}

/// For rows that are near their places already.
template <SortKey Key, class Row>
void insertion_sort(Row* rows, std::size_t size) {
  for (std::size_t i = 1; i < size; ++i) {
    if (key_of<Key>(rows[i - 1]) < key_of<Key>(rows[i])) continue;
    const Row row = rows[i];
    std::size_t place = i;
    for (; place > 0 && row < rows[place - 1]; --place) rows[place] = rows[place - 1];
    rows[place] = row;
  }
}

/// Leaves `rows`, of which there is at least one, sorted in `out`. It overwrites them.
///
/// It is a radix sort from the top digit. Rows that fit in the cache get more buckets than there
/// are rows. Few then share one, and a single insertion sort of them all puts those right.
template <SortKey Key = SortKey::x, class Row>
// NOLINTNEXTLINE(misc-no-recursion): each level settles at least 6 bits of a key
void sort_into(Row* rows, Row* out, std::size_t size) {
  constexpr std::size_t crowd = 16;  // More rows in a bucket get a pass of their own.
  constexpr std::size_t cached_rows = 16384;
  constexpr std::size_t cached_buckets = 2048;  // For more rows, each takes a line of the cache.
  constexpr std::size_t buckets_for_a_row = 4;
  double low = key_of<Key>(rows[0]);
  double high = low;
  for (std::size_t i = 1; i < size; ++i) {
    low = (std::min)(low, key_of<Key>(rows[i]));
    high = (std::max)(high, key_of<Key>(rows[i]));
  }
  if (low == high) {
    if constexpr (Key == SortKey::x && has_tie_key<Row>) {
      sort_into<SortKey::tie>(rows, out, size);
    } else {
      std::copy_n(rows, size, out);
      if (!std::is_sorted(out, out + size)) std::sort(out, out + size);
    }
    return;
  }

  const RadixDigit digit(low, high,
                         size <= cached_rows ? buckets_for_a_row * size : cached_buckets);
  std::vector<std::uint32_t> place(digit.buckets());  // First a count, then the next free place.
  std::vector<std::size_t> crowded;
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t bucket = digit(key_of<Key>(rows[i]));
    if (place[bucket]++ == crowd) crowded.push_back(bucket);
  }
  std::uint32_t total = 0;
  for (std::uint32_t& entry : place) total += std::exchange(entry, total);
  for (std::size_t i = 0; i < size; ++i) out[place[digit(key_of<Key>(rows[i]))]++] = rows[i];

  for (const std::size_t bucket : crowded) {
    const std::size_t begin = bucket == 0 ? 0 : place[bucket - 1];
    const std::size_t count = place[bucket] - begin;
    sort_into<Key>(out + begin, rows, count);
    std::copy_n(rows, count, out + begin);
  }
  insertion_sort<Key>(out, size);
}

}  // namespace isobandit::detail
