#pragma once

// A fault for each 4 kB of a new array can cost more than the fit does. With ISOBANDIT_LARGE_PAGES
// defined, as it is in the Python extension, long arrays on Linux ask for large pages, as NumPy's
// do. Otherwise the headers keep to the standard library.

#include <cstddef>
#include <cstdint>
#include <vector>

#if defined(ISOBANDIT_LARGE_PAGES) && defined(__linux__)
#include <sys/mman.h>
#endif

namespace isobandit::detail {

/// For memory that has not been written yet. It is only advice, so a refusal does no harm.
template <class Item>
void prefer_large_pages([[maybe_unused]] Item* items, [[maybe_unused]] std::size_t size) {
#if defined(ISOBANDIT_LARGE_PAGES) && defined(MADV_HUGEPAGE)
  constexpr std::size_t least_bytes = std::size_t{1} << 22U;
  constexpr std::size_t alignment = std::size_t{1} << 16U;  // Every size of small page divides it.
  const std::size_t bytes = size * sizeof(Item);
  if (bytes < least_bytes) return;
  const std::size_t skipped = (0 - reinterpret_cast<std::uintptr_t>(items)) % alignment;
  madvise(reinterpret_cast<char*>(items) + skipped, bytes - skipped, MADV_HUGEPAGE);
#endif
}

/// An empty vector with room for `size` items.
template <class Item>
std::vector<Item> room_for(std::size_t size) {
  std::vector<Item> items;
  items.reserve(size);
  prefer_large_pages(items.data(), size);
  return items;
}

template <class Item>
std::vector<Item> large_vector(std::size_t size) {
  std::vector<Item> items = room_for<Item>(size);
  items.resize(size);
  return items;
}

}  // namespace isobandit::detail
