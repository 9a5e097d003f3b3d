#pragma once

// Every 64-bit ARM processor has these instructions, so they need no flag and no check.
#if defined(__aarch64__) && defined(__ARM_NEON)
#define ISOBANDIT_NEON_KERNELS

#include <arm_neon.h>

#include <cstddef>
#include <cstdint>

#include "isobandit/detail/vectors/kernels_portable.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail::neon {

/// Bits 0 and 1, for the two lanes.
inline uint64x2_t first_bits() { return vcombine_u64(vcreate_u64(1), vcreate_u64(2)); }

inline Comparison compare(const double* values, std::size_t count, double threshold) {
  const float64x2_t limit = vdupq_n_f64(threshold);
  const float64x2_t least = vdupq_n_f64(-infinity);
  const float64x2_t most = vdupq_n_f64(infinity);
  float64x2_t below = least;
  float64x2_t above = most;
  uint64x2_t bits = first_bits();
  uint64x2_t mask = vdupq_n_u64(0);
  for (std::size_t i = 0; i < count; i += 2) {
    // A lane past the end repeats a real value, which changes neither extreme.
    const float64x2_t value = i + 2 <= count ? vld1q_f64(values + i) : vdupq_n_f64(values[i]);
    const uint64x2_t is_above = vcgtq_f64(value, limit);
    below = vmaxq_f64(below, vbslq_f64(is_above, least, value));
    above = vminq_f64(above, vbslq_f64(is_above, value, most));
    mask = vorrq_u64(mask, vandq_u64(is_above, bits));
    bits = vshlq_n_u64(bits, 2);
  }
  return {vaddvq_u64(mask) & low_bits(count), vmaxvq_f64(below), vminvq_f64(above)};
}

inline Weighing weigh(const double* weights, std::size_t count, std::uint64_t mask, double scale) {
  const uint64x2_t all_bits = vdupq_n_u64(mask);
  uint64x2_t bits = first_bits();
  int64x2_t above = vdupq_n_s64(0);
  int64x2_t total = vdupq_n_s64(0);
  for (std::size_t i = 0; i < count; i += 2) {
    const float64x2_t weight =
        i + 2 <= count ? vld1q_f64(weights + i) : vsetq_lane_f64(weights[i], vdupq_n_f64(0), 0);
    const int64x2_t units = vcvtnq_s64_f64(vmulq_n_f64(weight, scale));
    above = vaddq_s64(above, vandq_s64(units, vreinterpretq_s64_u64(vtstq_u64(all_bits, bits))));
    total = vaddq_s64(total, units);
    bits = vshlq_n_u64(bits, 2);
  }
  return {vaddvq_s64(above), vaddvq_s64(total)};
}

}  // namespace isobandit::detail::neon

#endif
