#pragma once

#include <type_traits>

namespace isobandit::detail {

/// Lets an overload take only an argument whose type is spelt out as `Wanted`. Bare braces, such as
/// `{}`, then never become ambiguous: they mean the monotone curve.
template <class Given, class Wanted>
using IfSpelt = std::enable_if_t<std::is_same_v<Given, Wanted>, bool>;

}  // namespace isobandit::detail
