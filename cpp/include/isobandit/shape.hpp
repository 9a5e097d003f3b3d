#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>

namespace isobandit {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Known limits of the curve. Observations may lie outside them.
struct Bounds {
  double lower = -infinity;
  double upper = infinity;

  /// Adding zero turns -0 into +0, so that equal results have equal bits.
  [[nodiscard]] double clip(double value) const {
    return (std::min)((std::max)(value, lower), upper) + 0.0;
  }
};

/// What is known of the curve before any data are seen.
struct Shape {
  bool increasing = true;
  Bounds bounds = {};
};

enum class Curvature : std::uint8_t { convex, concave };

/// The same for a curve that bends one way. With no `increasing`, it may fall and rise.
struct CurvedShape {
  Curvature curvature = Curvature::convex;
  std::optional<bool> increasing = true;
  Bounds bounds = {};
};

}  // namespace isobandit
