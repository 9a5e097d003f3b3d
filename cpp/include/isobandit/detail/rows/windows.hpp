#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace isobandit::detail {

/// The rows [begin, end).
struct Window {
  std::size_t begin;
  std::size_t end;

  [[nodiscard]] std::size_t size() const { return end - begin; }
};

/// The windows whose size is at least `length` and below `limit`.
struct Scale {
  std::size_t length;
  std::size_t limit;

  [[nodiscard]] std::size_t stride() const { return std::max<std::size_t>(1, length / 4); }

  /// False if windows of nothing but misses, each of `miss` chance, would use up alpha between
  /// them.
  template <class Groups>
  [[nodiscard]] bool can_test(const Groups& groups, double miss, double alpha) const {
    const std::size_t windows =
        (std::min)(groups.count(), ((groups.rows() - length) / stride()) + 1);
    return std::pow(miss, static_cast<double>(limit - 1)) * static_cast<double>(windows) <= alpha;
  }
};

/// Lengths in ratio sqrt(2), from one row to all of them.
inline std::vector<Scale> scales_up_to(std::size_t size) {
  std::vector<Scale> scales;
  for (std::size_t length = 1; length < size; length = scales.back().limit) {
    const auto next = static_cast<std::size_t>(std::lround(static_cast<double>(length) * 1.4142));
    scales.push_back({length, (std::min)(size, (std::max)(length + 1, next))});
  }
  scales.push_back({size, size + 1});
  return scales;
}

/// The runs of equal values in a sorted column.
class TieGroups {
 public:
  explicit TieGroups(const std::vector<double>& x) : rows_(x.size()), count_(x.size()) {
    if (std::adjacent_find(x.begin(), x.end()) == x.end()) return;
    group_of_.reserve(rows_);
    for (std::size_t i = 0; i < rows_; ++i) {
      if (i == 0 || x[i] != x[i - 1]) starts_.push_back(static_cast<std::uint32_t>(i));
      group_of_.push_back(static_cast<std::uint32_t>(starts_.size() - 1));
    }
    count_ = starts_.size();
    starts_.push_back(static_cast<std::uint32_t>(rows_));
  }

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] Window around(std::size_t row) const {
    if (starts_.empty()) return {row, row + 1};
    return {starts_[group_of_[row]], starts_[group_of_[row] + 1]};
  }

 private:
  std::size_t rows_;
  std::size_t count_;
  std::vector<std::uint32_t> starts_;  ///< Both are empty when nothing is tied.
  std::vector<std::uint32_t> group_of_;
};

/// Yields the windows of one scale from left to right: starts a quarter length apart, widened to
/// whole tie groups. One that widens past the scale's limit is left to a later scale, so no window
/// comes twice.
class WindowCursor {
 public:
  WindowCursor(const TieGroups& groups, Scale scale) : groups_(&groups), scale_(scale) {}

  std::optional<Window> next() {
    const std::size_t last_start = groups_->rows() - scale_.length;
    while (start_ <= last_start) {
      const Window first = groups_->around(start_);
      const Window window{first.begin, groups_->around(first.begin + scale_.length - 1).end};
      start_ = first.end > last_start
                   ? first.end
                   : (std::min)((std::max)(start_ + scale_.stride(), first.end), last_start);
      if (window.size() < scale_.limit) return window;
    }
    return std::nullopt;
  }

 private:
  const TieGroups* groups_;
  Scale scale_;
  std::size_t start_ = 0;
};

/// Calls visit(window, index of its scale) on the windows of all `scales`, in order of their ends.
template <class Visitor>
void for_each_window(const TieGroups& groups, const std::vector<Scale>& scales, Visitor visit) {
  struct Stream {
    Window window = {};
    WindowCursor cursor;
    std::size_t scale = 0;
  };
  std::vector<Stream> streams;  // Sorted by the end of the next window, which is soonest last.
  const auto advance = [&streams] {
    const auto window = streams.back().cursor.next();
    if (!window) return streams.pop_back();
    streams.back().window = *window;
    for (std::size_t i = streams.size() - 1; i > 0 && streams[i - 1].window.end < window->end;
         --i) {
      std::swap(streams[i - 1], streams[i]);
    }
  };
  for (std::size_t scale = 0; scale < scales.size(); ++scale) {
    streams.push_back({{}, WindowCursor(groups, scales[scale]), scale});
    advance();
  }
  while (!streams.empty()) {
    visit(streams.back().window, streams.back().scale);
    advance();
  }
}

}  // namespace isobandit::detail
