#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Fixed contexts between which windows run, whatever rows come.
class Anchors {
 public:
  struct Family {
    std::vector<Window> windows;
    double level;  ///< For each window.
    double share;  ///< Of the anchors that a window spans.
  };

  explicit Anchors(Values places) : places_(places.begin(), places.end()) {
    if (places.empty()) refuse("anchors must not be empty");
    require_finite("anchors", places);
    std::sort(places_.begin(), places_.end());
  }

  /// The rows of a design's `x` in the windows of each scale. Scales share alpha equally, and so do
  /// the windows of a scale.
  [[nodiscard]] std::vector<Family> families(const std::vector<double>& x, bool increasing,
                                             double alpha) const {
    std::vector<double> places = places_;
    if (!increasing) turn(places);
    std::vector<Window> rows_at;
    for (const double place : places) {
      const auto [first, last] = std::equal_range(x.begin(), x.end(), place);
      rows_at.push_back({static_cast<std::size_t>(first - x.begin()),
                         static_cast<std::size_t>(last - x.begin())});
    }
    const TieGroups groups(places);
    const std::vector<Scale> scales = scales_up_to(places.size());
    std::vector<Family> result;
    for (const Scale scale : scales) {
      std::vector<Window> windows;
      WindowCursor cursor(groups, scale);
      while (const auto span = cursor.next()) {
        windows.push_back({rows_at[span->begin].begin, rows_at[span->end - 1].end});
      }
      if (windows.empty()) continue;
      const double level = alpha / static_cast<double>(scales.size() * windows.size());
      result.push_back({std::move(windows), level,
                        static_cast<double>(scale.length) / static_cast<double>(places.size())});
    }
    return result;
  }

 private:
  std::vector<double> places_;
};

}  // namespace isobandit::detail
