#pragma once

// Every x86-64 processor and compiler has SSE2, so it needs no flag and no test at run time.
#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define ISOBANDIT_SSE2_KERNELS

#include <emmintrin.h>

#include <cstddef>
#include <cstdint>

#include "isobandit/detail/vectors/kernels_portable.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail::sse2 {

/// Compares pairs of values with a threshold, and keeps the nearest on each side of it.
class Comparer {
 public:
  explicit Comparer(double threshold) : limit_(_mm_set1_pd(threshold)) {}

  /// The two bits of `Comparison::above`. A mask of all ones turns a value on the wrong side into a
  /// NaN, for which these instructions return their second operand.
  std::uint64_t operator()(const double* pair) {
    const __m128d values = _mm_loadu_pd(pair);
    const __m128d is_above = _mm_cmplt_pd(limit_, values);
    below_ = _mm_max_pd(_mm_or_pd(values, is_above), below_);
    above_ = _mm_min_pd(_mm_or_pd(values, _mm_cmple_pd(values, limit_)), above_);
    return static_cast<std::uint64_t>(_mm_movemask_pd(is_above));
  }

  /// Of all the values that this and `other` have seen.
  [[nodiscard]] Comparison result(const Comparer& other, std::uint64_t mask) const {
    const __m128d below = _mm_max_pd(below_, other.below_);
    const __m128d above = _mm_min_pd(above_, other.above_);
    return {mask, _mm_cvtsd_f64(_mm_max_sd(below, _mm_unpackhi_pd(below, below))),
            _mm_cvtsd_f64(_mm_min_sd(above, _mm_unpackhi_pd(above, above)))};
  }

 private:
  __m128d limit_;
  __m128d below_ = _mm_set1_pd(-infinity);
  __m128d above_ = _mm_set1_pd(infinity);
};

inline Comparison compare(const double* values, std::size_t count, double threshold) {
  if (count < 4) return portable::compare(values, count, threshold);
  // Two at once hide the latency of each.
  Comparer first(threshold);
  Comparer second(threshold);
  const auto four_from = [&](std::size_t i) {
    return (first(values + i) | (second(values + i + 2) << 2U)) << i;
  };
  std::uint64_t mask = four_from(count - 4);  // These may overlap those before them.
  for (std::size_t i = 0; i + 4 < count; i += 4) mask |= four_from(i);
  return first.result(second, mask);
}

}  // namespace isobandit::detail::sse2

#endif
