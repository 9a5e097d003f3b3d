#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/threads.hpp"

namespace isobandit::detail {

/// The top digit of the ordinal of x, over only the range that some rows occupy.
class RadixDigit {
 public:
  static constexpr std::size_t most_buckets = 2048;

  RadixDigit(double low, double high, std::size_t rows) : low_(ordinal(low)) {
    const std::uint64_t span = ordinal(high) - low_;
    while ((span >> shift_) >= std::clamp<std::size_t>(rows, 2, most_buckets)) ++shift_;
    buckets_ = static_cast<std::size_t>(span >> shift_) + 1;
  }

  [[nodiscard]] std::size_t buckets() const { return buckets_; }
  std::size_t operator()(double x) const {
    return static_cast<std::size_t>((ordinal(x) - low_) >> shift_);
  }

 private:
  std::uint64_t low_;
  unsigned shift_ = 0;
  std::size_t buckets_;
};

/// Sorts rows by `<`, which must order them by their member `x` first.
///
/// A radix sort from the top digit. Skewed or clustered x costs an extra pass or two, and there are
/// at most 16.
template <class Row>
// NOLINTNEXTLINE(misc-no-recursion): the depth is bounded, as above
void radix_sort(Row* rows, Row* scratch, std::size_t size) {
  constexpr std::size_t few = 32;  // Comparing is quicker than counting for so few.
  if (size <= few) return std::sort(rows, rows + size);
  double low = rows[0].x;
  double high = low;
  for (std::size_t i = 1; i < size; ++i) {
    low = (std::min)(low, rows[i].x);
    high = (std::max)(high, rows[i].x);
  }
  if (low == high) return std::sort(rows, rows + size);

  const RadixDigit digit(low, high, size);
  std::vector<std::uint32_t> place(digit.buckets() + 1);
  for (std::size_t i = 0; i < size; ++i) ++place[digit(rows[i].x) + 1];
  std::partial_sum(place.begin(), place.end(), place.begin());
  for (std::size_t i = 0; i < size; ++i) scratch[place[digit(rows[i].x)]++] = rows[i];

  for (std::size_t b = 0, begin = 0; b < digit.buckets(); begin = place[b++]) {
    const std::size_t count = place[b] - begin;
    if (count > 1) radix_sort(scratch + begin, rows + begin, count);
  }
  std::copy_n(scratch, size, rows);
}

/// Calls store(rank, row) for each of `row_at`(0), ..., `row_at`(size - 1). Threads share the first
/// pass of `radix_sort`, and then its buckets.
template <class RowAt, class Store>
void sort_rows(std::size_t size, const RowAt& row_at, const Threads& threads, const Store& store) {
  using Row = decltype(row_at(0));
  std::size_t sorted = 1;
  while (sorted < size && !(row_at(sorted) < row_at(sorted - 1))) ++sorted;
  if (sorted >= size) {
    return threads.for_each_part(size, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) store(i, row_at(i));
    });
  }

  const std::size_t parts = threads.count();
  const auto each_row = [&](std::size_t part, const auto& visit) {
    const std::size_t end = (part + 1) * size / parts;
    for (std::size_t i = part * size / parts; i < end; ++i) visit(row_at(i));
  };
  std::vector<double> ends(2 * parts);
  threads.for_each(parts, [&](std::size_t part) {
    double low = row_at(0).x;
    double high = low;
    each_row(part, [&](const Row& row) {
      low = (std::min)(low, row.x);
      high = (std::max)(high, row.x);
    });
    ends[2 * part] = low;
    ends[(2 * part) + 1] = high;
  });
  const auto [low, high] = std::minmax_element(ends.begin(), ends.end());
  const RadixDigit digit(*low, *high, size);

  // For each part and bucket: first a count, then the next free place.
  std::vector<std::vector<std::size_t>> places(parts, std::vector<std::size_t>(digit.buckets()));
  threads.for_each(parts, [&](std::size_t part) {
    each_row(part, [&](const Row& row) { ++places[part][digit(row.x)]; });
  });
  for (std::size_t bucket = 0, total = 0; bucket < digit.buckets(); ++bucket) {
    for (auto& place : places) total += std::exchange(place[bucket], total);
  }
  // NOLINTBEGIN(*-avoid-c-arrays): a vector would first fill all of them, on one thread
  const std::unique_ptr<Row[]> rows(new Row[size]);
  const std::unique_ptr<Row[]> scratch(new Row[size]);
  // NOLINTEND(*-avoid-c-arrays)
  threads.for_each(parts, [&](std::size_t part) {
    each_row(part, [&](const Row& row) { rows[places[part][digit(row.x)]++] = row; });
  });

  // Each thread takes the buckets that start in its part, and keeps to one patch of scratch.
  const std::vector<std::size_t>& stops = places.back();
  threads.for_each_part(size, [&](std::size_t from, std::size_t to) {
    Row* patch = nullptr;
    for (std::size_t bucket = 0, begin = 0; begin < to; begin = stops[bucket++]) {
      if (begin < from) continue;
      if (patch == nullptr) patch = &scratch[begin];
      radix_sort(&rows[begin], patch, stops[bucket] - begin);
      for (std::size_t i = begin; i < stops[bucket]; ++i) store(i, rows[i]);
    }
  });
}

}  // namespace isobandit::detail
