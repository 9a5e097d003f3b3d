#pragma once

// Each function names its own target, so the including program needs no compiler flag.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define ISOBANDIT_X86_KERNELS

#include <immintrin.h>

#include <cstddef>
#include <cstdint>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/vectors/kernels_portable.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Scans run left to right, and the hardware does not read ahead across a page. The address is
/// only a hint, so it may lie past the data.
inline void prefetch_next_page(const double* place) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic may not leave the array
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(place) + 4096));
}

namespace avx2 {

template <class Work>
[[gnu::target("avx2"), gnu::flatten]] auto run(const Work& work) {
  return work();
}

/// All ones in the first `count` of the four lanes.
[[gnu::target("avx2")]] inline __m256i first_lanes(std::size_t count) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(static_cast<long long>(count)),
                            _mm256_set_epi64x(3, 2, 1, 0));
}

[[gnu::target("avx2")]] inline double lowest(__m256d lanes) {
  const __m128d pair = _mm_min_pd(_mm256_castpd256_pd128(lanes), _mm256_extractf128_pd(lanes, 1));
  return _mm_cvtsd_f64(_mm_min_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

[[gnu::target("avx2")]] inline double highest(__m256d lanes) {
  const __m128d pair = _mm_max_pd(_mm256_castpd256_pd128(lanes), _mm256_extractf128_pd(lanes, 1));
  return _mm_cvtsd_f64(_mm_max_sd(pair, _mm_unpackhi_pd(pair, pair)));
}

[[gnu::target("avx2")]] inline std::int64_t sum(__m256i lanes) {
  const __m128i pair =
      _mm_add_epi64(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256(lanes, 1));
  return _mm_cvtsi128_si64(_mm_add_epi64(pair, _mm_unpackhi_epi64(pair, pair)));
}

[[gnu::target("avx2")]] inline Comparison compare(const double* values, std::size_t count,
                                                  double threshold) {
  const __m256d limit = _mm256_set1_pd(threshold);
  __m256d below = _mm256_set1_pd(-infinity);
  __m256d above = _mm256_set1_pd(infinity);
  std::uint64_t mask = 0;
  for (std::size_t i = 0; i < count; i += 4) {
    prefetch_next_page(values + i);
    // Lanes past the end repeat a real value, which changes neither extreme.
    const __m256d value =
        i + 4 <= count ? _mm256_loadu_pd(values + i)
                       : _mm256_blendv_pd(_mm256_set1_pd(values[i]),
                                          _mm256_maskload_pd(values + i, first_lanes(count - i)),
                                          _mm256_castsi256_pd(first_lanes(count - i)));
    const __m256d is_above = _mm256_cmp_pd(value, limit, _CMP_GT_OQ);
    const __m256d is_below = _mm256_cmp_pd(value, limit, _CMP_LE_OQ);
    // All ones is a NaN, and on a NaN these instructions return their second operand.
    below = _mm256_max_pd(_mm256_or_pd(value, is_above), below);
    above = _mm256_min_pd(_mm256_or_pd(value, is_below), above);
    mask |= static_cast<std::uint64_t>(_mm256_movemask_pd(is_above)) << i;
  }
  return {mask & low_bits(count), highest(below), lowest(above)};
}

[[gnu::target("avx2")]] inline Weighing weigh(const double* weights, std::size_t count,
                                              std::uint64_t mask, double scale) {
  const __m256d shift = _mm256_set1_pd(rounding_shift);
  const __m256i lane_bits = _mm256_set_epi64x(8, 4, 2, 1);
  __m256i bits = _mm256_set1_epi64x(static_cast<long long>(mask));
  __m256i above = _mm256_setzero_si256();
  __m256i total = _mm256_setzero_si256();
  for (std::size_t i = 0; i < count; i += 4) {
    prefetch_next_page(weights + i);
    const __m256d weight = i + 4 <= count ? _mm256_loadu_pd(weights + i)
                                          : _mm256_maskload_pd(weights + i, first_lanes(count - i));
    const __m256d shifted = _mm256_add_pd(_mm256_mul_pd(weight, _mm256_set1_pd(scale)), shift);
    const __m256i units =
        _mm256_sub_epi64(_mm256_castpd_si256(shifted), _mm256_castpd_si256(shift));
    const __m256i is_above = _mm256_cmpeq_epi64(_mm256_and_si256(bits, lane_bits), lane_bits);
    above = _mm256_add_epi64(above, _mm256_and_si256(units, is_above));
    total = _mm256_add_epi64(total, units);
    bits = _mm256_srli_epi64(bits, 4);
  }
  return {sum(above), sum(total)};
}

}  // namespace avx2

namespace avx512 {

// The zero-masked forms keep GCC 12 from warning about its own header's undefined vectors.
template <int Index>
[[gnu::target("avx512f,avx512dq")]] __m256d half(__m512d lanes) {
  return _mm512_maskz_extractf64x4_pd(0xF, lanes, Index);
}

[[gnu::target("avx512f,avx512dq")]] inline std::int64_t sum(__m512i lanes) {
  const __m512d bits = _mm512_castsi512_pd(lanes);
  return avx2::sum(
      _mm256_add_epi64(_mm256_castpd_si256(half<0>(bits)), _mm256_castpd_si256(half<1>(bits))));
}

[[gnu::target("avx512f,avx512dq")]] inline Comparison compare(const double* values,
                                                              std::size_t count, double threshold) {
  const __m512d limit = _mm512_set1_pd(threshold);
  const std::uint64_t present = low_bits(count);
  __m512d below = _mm512_set1_pd(-infinity);
  __m512d above = _mm512_set1_pd(infinity);
  std::uint64_t mask = 0;
  for (std::size_t i = 0; i < count; i += 8) {
    prefetch_next_page(values + i);
    const auto lanes = static_cast<__mmask8>(present >> i);
    const __m512d value = _mm512_maskz_loadu_pd(lanes, values + i);
    const __mmask8 is_above = _mm512_mask_cmp_pd_mask(lanes, value, limit, _CMP_GT_OQ);
    below = _mm512_mask_max_pd(below, _kandn_mask8(is_above, lanes), below, value);
    above = _mm512_mask_min_pd(above, is_above, above, value);
    mask |= std::uint64_t{is_above} << i;
  }
  return {mask, avx2::highest(_mm256_max_pd(half<0>(below), half<1>(below))),
          avx2::lowest(_mm256_min_pd(half<0>(above), half<1>(above)))};
}

[[gnu::target("avx512f,avx512dq")]] inline Weighing weigh(const double* weights, std::size_t count,
                                                          std::uint64_t mask, double scale) {
  const std::uint64_t present = low_bits(count);
  __m512i above = _mm512_setzero_si512();
  __m512i total = _mm512_setzero_si512();
  for (std::size_t i = 0; i < count; i += 8) {
    prefetch_next_page(weights + i);
    const __m512d weight = _mm512_maskz_loadu_pd(static_cast<__mmask8>(present >> i), weights + i);
    const __m512i units = _mm512_cvtpd_epi64(_mm512_mul_pd(weight, _mm512_set1_pd(scale)));
    above = _mm512_mask_add_epi64(above, static_cast<__mmask8>(mask >> i), above, units);
    total = _mm512_add_epi64(total, units);
  }
  return {sum(above), sum(total)};
}

}  // namespace avx512
}  // namespace isobandit::detail

#endif
