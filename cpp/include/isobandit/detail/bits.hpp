#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace isobandit::detail {

inline constexpr std::size_t word_size = 64;
inline constexpr std::uint64_t sign_bit = std::uint64_t{1} << 63U;

template <class To, class From>
To bit_cast(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to{};
  std::memcpy(&to, &from, sizeof to);
  return to;
}

/// A word whose lowest `count` bits are set, for 1 <= count <= 64.
inline std::uint64_t low_bits(std::size_t count) {
  return ~std::uint64_t{0} >> (word_size - count);
}

/// Spelt out because std::bitset::count is a library call on baseline x86-64.
inline std::size_t popcount(std::uint64_t word) {
  word -= (word >> 1U) & 0x5555555555555555U;
  word = (word & 0x3333333333333333U) + ((word >> 2U) & 0x3333333333333333U);
  word = (word + (word >> 4U)) & 0x0F0F0F0F0F0F0F0FU;
  return static_cast<std::size_t>((word * 0x0101010101010101U) >> 56U);
}

/// The place of the lowest set bit of a word that is not 0.
inline std::size_t trailing_zeros(std::uint64_t word) {
#ifdef __GNUC__
  return static_cast<std::size_t>(__builtin_ctzll(word));
#else
  return popcount(~word & (word - 1));
#endif
}

/// The place of the highest set bit of a word that is not 0.
inline std::size_t highest_bit(std::uint64_t word) {
#ifdef __GNUC__
  return word_size - 1 - static_cast<std::size_t>(__builtin_clzll(word));
#else
  // It is a double's exponent, once no run of ones is left to round up.
  const auto value = static_cast<double>(static_cast<std::int64_t>((word & ~(word >> 1U)) >> 1U));
  return word == 1 ? 0 : static_cast<std::size_t>(bit_cast<std::uint64_t>(value) >> 52U) - 1022;
#endif
}

/// The position of a double among all doubles, with both zeros at one place.
inline std::uint64_t ordinal(double value) {
  const auto bits = bit_cast<std::uint64_t>(value);
  const std::uint64_t all_if_negative = 0 - (bits >> 63U);  // A branch would be a coin toss.
  return (bits ^ (all_if_negative | sign_bit)) - all_if_negative;
}

/// The t with lower <= t < upper that has as many doubles on each side. It is near the arithmetic
/// mean of close values and the geometric mean of distant ones, and 64 halvings end any search.
inline double halfway(double lower, double upper) {
  const std::uint64_t middle = ordinal(lower) + ((ordinal(upper) - ordinal(lower)) / 2);
  return bit_cast<double>((middle & sign_bit) != 0 ? middle ^ sign_bit : ~middle + 1);
}

}  // namespace isobandit::detail
