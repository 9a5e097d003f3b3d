#pragma once

#include <type_traits>
#include <utility>

#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Whether a band's method has `check(y)`. That sees the rows before they are sorted, so that its
/// errors can name the caller's places.
template <class Method, class = void>
inline constexpr bool checks_rows = false;

template <class Method>
inline constexpr bool
    checks_rows<Method, std::void_t<decltype(std::declval<const Method&>().check(Values()))>> =
        true;

/// Whether it has `build_clustered`.
template <class Method, class = void>
inline constexpr bool takes_clusters = false;

template <class Method>
inline constexpr bool takes_clusters<Method, std::void_t<decltype(&Method::build_clustered)>> =
    true;

}  // namespace isobandit::detail
