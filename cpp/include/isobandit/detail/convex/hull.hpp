#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/convex/chord.hpp"
#include "isobandit/detail/search.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// A convex broken line, which is infinite outside its vertices.
struct Hull {
  std::vector<double> x;
  std::vector<double> y;

  [[nodiscard]] Point vertex(std::size_t i) const { return {x[i], y[i]}; }

  [[nodiscard]] double at(double place) const {
    if (x.empty() || place < x.front() || place > x.back()) return infinity;
    const std::size_t next = count_leading(x, [&](double each) { return each < place; });
    return x[next] == place ? y[next] : Chord(vertex(next - 1), vertex(next)).at(place).value;
  }

  /// Keeps the hull below every point so far. They come by rising x.
  void add(Point point) {
    if (!x.empty() && x.back() == point.x) {
      if (y.back() <= point.y) return;
      drop_last();
    }
    while (x.size() > 1 && !passes_below(x.size() - 2, point)) drop_last();
    x.push_back(point.x);
    y.push_back(point.y);
  }

  /// Makes it level from `start` to its lowest vertex, as suits an increasing curve.
  void flatten_from(double start) {
    if (x.empty()) return;
    const auto lowest = std::min_element(y.begin(), y.end()) - y.begin();
    x.erase(x.begin(), x.begin() + lowest);
    y.erase(y.begin(), y.begin() + lowest);
    if (start >= x.front()) return;
    x.insert(x.begin(), start);
    y.insert(y.begin(), double{y.front()});
  }

  /// The steepest slope to `point` from the hull, at or before `limit` and left of the point.
  [[nodiscard]] double steepest_to(Point point, double limit) const {
    const std::size_t on_the_left = count_leading(x, [&](double at) { return at < point.x; });
    if (on_the_left == 0 || limit < x.front()) return -infinity;
    std::size_t best = 0;
    for (std::size_t left = on_the_left; left > 1; left -= left / 2) {
      best += static_cast<std::size_t>(passes_below(best + (left / 2) - 1, point)) * (left / 2);
    }
    if (x[best] <= limit) return (point.y - y[best]) / (point.x - x[best]);
    const std::size_t edge = count_leading(x, [&](double at) { return at <= limit; }) - 1;
    const double share = (limit - x[edge]) / (x[edge + 1] - x[edge]);
    return (point.y - y[edge] - (share * (y[edge + 1] - y[edge]))) / (point.x - limit);
  }

 private:
  /// Whether the line through an edge does. It compares neighbouring slopes, which round least.
  [[nodiscard]] bool passes_below(std::size_t edge, Point point) const {
    return (y[edge + 1] - y[edge]) * (point.x - x[edge + 1]) <
           (point.y - y[edge + 1]) * (x[edge + 1] - x[edge]);
  }

  void drop_last() {
    x.pop_back();
    y.pop_back();
  }
};

}  // namespace isobandit::detail
