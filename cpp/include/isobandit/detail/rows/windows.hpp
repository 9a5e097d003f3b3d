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
  constexpr double root_of_two = 1.4142;
  std::vector<Scale> scales;
  for (std::size_t length = 1; length < size; length = scales.back().limit) {
    const auto next =
        static_cast<std::size_t>(std::llround(static_cast<double>(length) * root_of_two));
    scales.push_back({length, (std::min)(size, (std::max)(length + 1, next))});
  }
  scales.push_back({size, size + 1});
  return scales;
}

/// The runs of equal values in a sorted column.
///
/// With `counts`, a listed row stands for that many. Windows index the listed rows, and sizes and
/// positions are in the rows that they stand for.
class TieGroups {
 public:
  explicit TieGroups(const std::vector<double>& x, const std::vector<double>& counts = {})
      : listed_(x.size()), count_(x.size()) {
    if (!counts.empty()) before_.push_back(0);
    for (const double count : counts) {
      before_.push_back(before_.back() + static_cast<std::size_t>(count));
    }
    if (std::adjacent_find(x.begin(), x.end()) == x.end()) return;
    group_of_.reserve(listed_);
    for (std::size_t i = 0; i < listed_; ++i) {
      if (i == 0 || x[i] != x[i - 1]) starts_.push_back(static_cast<std::uint32_t>(i));
      group_of_.push_back(static_cast<std::uint32_t>(starts_.size() - 1));
    }
    count_ = starts_.size();
    starts_.push_back(static_cast<std::uint32_t>(listed_));
  }

  [[nodiscard]] std::size_t rows() const { return position_of(listed_); }
  [[nodiscard]] std::size_t listed() const { return listed_; }
  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] bool is_plain() const { return starts_.empty() && before_.empty(); }
  [[nodiscard]] Window around(std::size_t row) const {
    if (starts_.empty()) return {row, row + 1};
    return {starts_[group_of_[row]], starts_[group_of_[row] + 1]};
  }

  [[nodiscard]] std::size_t position_of(std::size_t row) const {
    return before_.empty() ? row : before_[row];
  }
  [[nodiscard]] std::size_t size_of(Window window) const {
    return position_of(window.end) - position_of(window.begin);
  }
  /// The listed row at a position, which is known to be `row` or a later one.
  [[nodiscard]] std::size_t row_at(std::size_t position, std::size_t row) const {
    if (before_.empty()) return position;
    while (before_[row + 1] <= position) ++row;
    return row;
  }

 private:
  std::size_t listed_;
  std::size_t count_;
  std::vector<std::uint32_t> starts_;  ///< Both are empty when nothing is tied.
  std::vector<std::uint32_t> group_of_;
  std::vector<std::size_t> before_;  ///< Empty with no counts.
};

/// Yields the windows of one scale from left to right: starts a quarter length apart, widened to
/// whole tie groups. One that widens past the scale's limit is left to a later scale, so no window
/// comes twice.
class WindowCursor {
 public:
  WindowCursor(const TieGroups& groups, Scale scale) : groups_(&groups), scale_(scale) {}

  /// Calls visit(window) on the next windows, as long as they end by the listed row `last`.
  template <class Visitor>
  void advance_to(std::size_t last, const Visitor& visit) {
    if (groups_->is_plain()) {
      const std::size_t length = scale_.length;
      const std::size_t stride = scale_.stride();
      const std::size_t last_start = groups_->rows() - length;
      std::size_t start = start_;
      for (; start < last_start && start + length <= last; start += stride)
        visit(Window{start, start + length});
      start_ = start;
      if (last == groups_->rows()) visit(Window{last_start, last});
      return;
    }
    if (!waiting_) waiting_ = next();
    for (; waiting_ && waiting_->end <= last; waiting_ = next()) visit(*waiting_);
  }

  std::optional<Window> next() {
    const TieGroups& groups = *groups_;
    const std::size_t last_start = groups.rows() - scale_.length;
    while (start_ <= last_start) {
      first_row_ = groups.row_at(start_, first_row_);
      const Window first = groups.around(first_row_);
      last_row_ = groups.row_at(groups.position_of(first.begin) + scale_.length - 1, last_row_);
      const Window window{first.begin, groups.around(last_row_).end};
      const std::size_t beyond = groups.position_of(first.end);
      start_ = beyond > last_start
                   ? beyond
                   : (std::min)((std::max)(start_ + scale_.stride(), beyond), last_start);
      if (groups.size_of(window) < scale_.limit) return window;
    }
    return std::nullopt;
  }

 private:
  const TieGroups* groups_;
  Scale scale_;
  std::size_t start_ = 0;  ///< The position of the next window.
  std::size_t first_row_ = 0;
  std::size_t last_row_ = 0;
  std::optional<Window> waiting_;
};

/// Calls count(window, windows), where one window stands for so many of its size, so as to cover
/// each window of a scale once.
template <class Counter>
void count_windows(const TieGroups& groups, Scale scale, const Counter& count) {
  if (groups.is_plain()) {
    return count(Window{0, scale.length},
                 1 + ((groups.rows() - scale.length + scale.stride() - 1) / scale.stride()));
  }
  WindowCursor cursor(groups, scale);
  while (const auto window = cursor.next()) count(*window, std::size_t{1});
}

/// Calls visit(window, index of its scale) on the windows of all `scales`, in order of their ends,
/// but for those that `sieve` dismisses.
///
/// It goes a stretch of ends at a time: first `sieve.advance(stretch)`, and then
/// `sieve.keeps(window, scale)` for each window. So only those that are kept need sorting.
template <class AnySieve, class Visitor>
void for_each_window(const TieGroups& groups, const std::vector<Scale>& scales,
                     const AnySieve& sieve, Visitor visit) {
  constexpr std::size_t stretch = 1024;
  std::vector<WindowCursor> cursors;
  cursors.reserve(scales.size());
  for (const Scale scale : scales) cursors.emplace_back(groups, scale);
  std::vector<std::pair<Window, std::size_t>> kept;
  std::vector<std::uint64_t> order;  // A window's end, and then its place in `kept`.
  for (std::size_t first = 0; first < groups.listed(); first += stretch) {
    const std::size_t last = (std::min)(first + stretch, groups.listed());
    sieve.advance(Window{first, last});
    kept.clear();
    order.clear();
    for (std::size_t scale = 0; scale < scales.size(); ++scale) {
      cursors[scale].advance_to(last, [&](Window window) {
        if (!sieve.keeps(window, scale)) return;
        order.push_back((std::uint64_t{window.end} << 32U) + kept.size());
        kept.emplace_back(window, scale);
      });
    }
    std::sort(order.begin(), order.end());
    for (const std::uint64_t key : order) {
      const auto& [window, scale] = kept[key & 0xFFFF'FFFFU];
      visit(window, scale);
    }
  }
}

template <class Advance, class Keeps>
struct Sieve {
  Advance advance;
  Keeps keeps;
};
template <class Advance, class Keeps>
Sieve(Advance, Keeps) -> Sieve<Advance, Keeps>;

}  // namespace isobandit::detail
