#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "isobandit/detail/bits.hpp"

namespace isobandit::detail {

/// A whole number of some 64-bit words, in two's complement. A cut only adds and compares.
template <std::size_t Words>
class WideInteger {
 public:
  static constexpr int bits = 64 * static_cast<int>(Words);

  WideInteger() = default;

  /// `value` times 2^exponent, rounded towards 0. It must fit.
  WideInteger(double value, int exponent) {
    if constexpr (Words == 1) {
      words_[0] = static_cast<std::uint64_t>(static_cast<std::int64_t>(value * power(exponent)));
    } else if (value != 0) {
      // Its 53 bits lie in the word of its highest bit, and the one below.
      const int highest_bit = std::ilogb(value) + exponent;
      if (highest_bit < 0) return;
      const int word = highest_bit / 64;
      double whole = 0;
      const double fraction =
          std::modf(std::ldexp(std::abs(value), exponent - (64 * word)), &whole);
      const auto place = static_cast<std::size_t>(word);
      words_[place] = static_cast<std::uint64_t>(whole);
      if (place > 0) words_[place - 1] = static_cast<std::uint64_t>(fraction * 0x1p64);
      if (value < 0) *this = -*this;
    }
  }

  [[nodiscard]] bool is_negative() const { return (words_.back() >> 63U) != 0; }
  [[nodiscard]] bool is_zero() const {
    return std::all_of(words_.begin(), words_.end(), [](std::uint64_t word) { return word == 0; });
  }
  [[nodiscard]] bool is_positive() const { return !is_negative() && !is_zero(); }

  WideInteger& operator+=(const WideInteger& other) { return add(other, false); }
  WideInteger& operator-=(const WideInteger& other) { return add(other, true); }
  WideInteger operator-() const { return WideInteger() -= *this; }

  /// Their difference must fit.
  friend bool operator<(WideInteger a, const WideInteger& b) { return (a -= b).is_negative(); }

 private:
  /// For the exponent of a normal double. It is `ldexp`, without the call.
  static double power(int exponent) {
    return bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52U);
  }

  WideInteger& add(const WideInteger& other, bool is_subtracted) {
    auto carry = static_cast<std::uint64_t>(is_subtracted);
    for (std::size_t k = 0; k < Words; ++k) {
      const std::uint64_t term = is_subtracted ? ~other.words_[k] : other.words_[k];
      const std::uint64_t partial = words_[k] + term;
      words_[k] = partial + carry;
      carry = static_cast<std::uint64_t>(partial < term || words_[k] < partial);
    }
    return *this;
  }

  std::array<std::uint64_t, Words> words_{};  ///< The lowest first.
};

}  // namespace isobandit::detail
