#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/digits.hpp"
#include "isobandit/detail/rows/large_pages.hpp"
#include "isobandit/detail/rows/radix_sort.hpp"
#include "isobandit/threads.hpp"

namespace isobandit::detail {

/// Sorts stretches of a store in place, by way of room that it keeps from one to the next.
template <class Row>
class StretchSorter {
 public:
  /// Reads the rows [begin, end) by load(rank), and puts them back in order by store(rank, row).
  template <class Load, class Store>
  void operator()(std::size_t begin, std::size_t end, const Load& load, const Store& store) {
    const std::size_t size = end - begin;
    if (size < 2) return;
    if (size > capacity_) {
      capacity_ = size;
      room_.reset();
      room_.reset(new Row[2 * size]);
      prefer_large_pages(room_.get(), 2 * size);
    }
    Row* const given = room_.get();
    Row* const sorted = given + size;
    for (std::size_t i = 0; i < size; ++i) given[i] = load(begin + i);
    sort_into(given, sorted, size);
    for (std::size_t i = 0; i < size; ++i) store(begin + i, sorted[i]);
  }

 private:
  std::unique_ptr<Row[]> room_;  // NOLINT(*-avoid-c-arrays): a vector would first fill it
  std::size_t capacity_ = 0;
};

/// Moves each row to its bucket's stretch of the store, and returns where each stretch ends.
template <class RowAt, class Store>
std::vector<std::size_t> distribute(std::size_t size, std::size_t buckets, const RowAt& row_at,
                                    const Threads& threads, const Store& store) {
  std::vector<double> sample(buckets * EvenDigit::sampled_for_a_bucket);
  const std::size_t stride = size / sample.size();
  constexpr std::size_t jitter = 40503;  // A golden share of 2^16, so that no period is followed.
  for (std::size_t i = 0; i < sample.size(); ++i)
    sample[i] = row_at((i * stride) + (i * jitter % stride)).x;
  const EvenDigit digit(sample);

  // For each thread's part of the rows, and each bucket: first a count, then the next free place.
  const std::size_t parts = threads.count();
  std::vector<std::vector<std::size_t>> places(parts, std::vector<std::size_t>(digit.buckets()));
  const auto for_each_row = [&](const auto& visit) {
    threads.for_each(parts, [&](std::size_t part) {
      std::size_t* const mine = places[part].data();
      const std::size_t end = (part + 1) * size / parts;
      for (std::size_t i = part * size / parts; i < end; ++i) {
        const auto row = row_at(i);
        visit(mine[digit(row.x)]++, row);
      }
    });
  };
  for_each_row([](std::size_t /*count*/, const auto& /*row*/) {});
  for (std::size_t bucket = 0, total = 0; bucket < digit.buckets(); ++bucket) {
    for (auto& place : places) total += std::exchange(place[bucket], total);
  }
  for_each_row(store);
  return std::move(places.back());
}

/// Calls store(rank, row) for each of `row_at`(0), ..., `row_at`(size - 1), as `sort_into` orders
/// them. The first pass keeps its buckets in that same store, from which load(rank) reads them
/// back. So the rows are not copied, and each bucket is sorted within the cache.
template <class RowAt, class Load, class Store>
void sort_rows(std::size_t size, const RowAt& row_at, const Threads& threads, const Load& load,
               const Store& store) {
  using Row = decltype(row_at(0));
  std::size_t sorted = 1;
  while (sorted < size && !(row_at(sorted) < row_at(sorted - 1))) ++sorted;
  if (sorted >= size) {
    return threads.for_each_part(size, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) store(i, row_at(i));
    });
  }

  constexpr std::size_t rows_for_a_bucket = 4096;
  constexpr std::size_t most_buckets = 2048;
  const std::size_t buckets = (std::min)(size / rows_for_a_bucket, most_buckets);
  if (buckets < 2) return StretchSorter<Row>()(0, size, row_at, store);

  // Each thread takes the buckets that start in its part.
  const std::vector<std::size_t> ends = distribute(size, buckets, row_at, threads, store);
  threads.for_each_part(size, [&](std::size_t from, std::size_t to) {
    StretchSorter<Row> sort;
    for (std::size_t bucket = 0, begin = 0; begin < to; begin = ends[bucket++]) {
      if (begin >= from) sort(begin, ends[bucket], load, store);
    }
  });
}

/// The same into a vector.
template <class RowAt>
auto sorted_rows(std::size_t size, const RowAt& row_at) {
  using Row = decltype(row_at(0));
  std::vector<Row> rows = large_vector<Row>(size);
  Row* const first = rows.data();
  const auto load = [first](std::size_t rank) { return first[rank]; };
  const auto store = [first](std::size_t rank, const Row& row) { first[rank] = row; };
  sort_rows(size, row_at, Threads(), load, store);
  return rows;
}

}  // namespace isobandit::detail
