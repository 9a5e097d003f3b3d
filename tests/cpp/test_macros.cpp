// The headers must compile after windows.h. Elsewhere, its worst macros are imitated.

// libstdc++ cannot itself be included after those macros, unlike Microsoft's library.
#if __has_include(<bits/stdc++.h>)
#include <bits/stdc++.h>
#undef NOMINMAX

// NOLINTBEGIN(bugprone-macro-parentheses)
#ifndef _WIN32
#define near
#define far
#define small char
#define min(a, b) a < b ? a : b
#define max(a, b) a > b ? a : b
#endif
// NOLINTEND(bugprone-macro-parentheses)
#endif

#ifdef _WIN32
#include <windows.h>
#endif

#include "harness.hpp"
#include "kernels/bands/anytime_range_band.hpp"
#include "kernels/posterior/marginals.hpp"
#include "kernels/posterior/mean_table.hpp"
#include "kernels/posterior/quantile_table.hpp"
#include "kernels/rows/merge_rows.hpp"

namespace {

TEST(a_fit_is_right_beside_the_macros_of_windows) {
  const std::vector<double> y{3, 1, 2, 5};
  CHECK(isobandit::isotonic_quantile(y) == std::vector<double>{1, 1, 2, 5});
}

}  // namespace
