#pragma once

namespace isobandit::detail {

/// A term that is this many nats below another is lost when the two are added.
inline constexpr double negligible_nats = 40;

/// It stands for 0 where a number is divided by, or its logarithm is taken.
inline constexpr double tiny = 1e-300;

}  // namespace isobandit::detail
