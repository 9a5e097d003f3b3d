#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/detail/vectors/kernels_neon.hpp"
#include "isobandit/detail/vectors/kernels_portable.hpp"
#include "isobandit/detail/vectors/kernels_sse2.hpp"
#include "isobandit/detail/vectors/kernels_x86.hpp"

namespace isobandit::detail {

/// All the vector code of the library: two operations on 1 to 64 values, defined by their portable
/// versions. Both are exact, so every instruction set gives the same answer.
struct Kernels {
  const char* name;
  Comparison (*compare)(const double* values, std::size_t count, double threshold);
  Weighing (*weigh)(const double* weights, std::size_t count, std::uint64_t above, double scale);
};

/// The kernels that this CPU can run, slowest first.
inline const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> available = [] {
  // The first runs on every processor that the program was compiled for.
#ifdef ISOBANDIT_SSE2_KERNELS
    std::vector<Kernels> found{{"portable", sse2::compare, portable::weigh}};
#else
    std::vector<Kernels> found{{"portable", portable::compare, portable::weigh}};
#endif
#ifdef ISOBANDIT_X86_KERNELS
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2")) found.push_back({"avx2", avx2::compare, avx2::weigh});
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
      found.push_back({"avx512", avx512::compare, avx512::weigh});
    }
#endif
#ifdef ISOBANDIT_NEON_KERNELS
    found.push_back({"neon", neon::compare, neon::weigh});
#endif
    return found;
  }();
  return available;
}

inline const Kernels& best_kernels() { return available_kernels().back(); }

/// Runs plain loops, compiled for wider vectors if the CPU has them. The bits are the same.
template <class Work>
auto on_wide_vectors(const Work& work) {
#ifdef ISOBANDIT_X86_KERNELS
  if (available_kernels().size() > 1) return avx2::run(work);
#endif
  return work();
}

}  // namespace isobandit::detail
