#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "isobandit/detail/checks.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Fixed contexts between which windows run, whatever rows come.
///
/// The windows are those of `for_each_window`, on the distinct anchors in place of rows. So any run
/// of anchors is the union of at most two windows of each scale, which the policy's rates rest on.
class Anchors {
 public:
  /// The windows of one scale.
  struct Family {
    double level;  ///< For each of them.
    double share;  ///< Of the anchors that each spans.
  };

  explicit Anchors(Values places) : places_(places.begin(), places.end()) {
    if (places.empty()) refuse("anchors must not be empty");
    require_finite("anchors", places);
    if (!std::is_sorted(places_.begin(), places_.end())) std::sort(places_.begin(), places_.end());
    places_.erase(std::unique(places_.begin(), places_.end()), places_.end());
    scales_ = scales_up_to(places_.size());
  }

  /// Scales share alpha equally, and so do the windows of a scale.
  [[nodiscard]] std::vector<Family> families(double alpha) const {
    const TieGroups groups(places_);
    std::vector<Family> result;
    for (const Scale scale : scales_) {
      count_windows(groups, scale, [&](Window run, std::size_t windows) {
        result.push_back({alpha / static_cast<double>(scales_.size() * windows),
                          static_cast<double>(run.size()) / static_cast<double>(places_.size())});
      });
    }
    return result;
  }

  /// Calls visit(rows, index of the family) on the windows that `sieve` keeps, in order of their
  /// ends. It passes over those that hold none of the sorted `x`, or fewer than the whole part of
  /// `useful_rows`, which may be infinite. If `is_turned`, x is negated.
  template <class AnySieve, class Visitor>
  void for_each_window(const std::vector<double>& x, bool is_turned, double useful_rows,
                       const AnySieve& sieve, const Visitor& visit) const {
    const double too_many = static_cast<double>(x.size()) + 1;
    const auto least_rows = static_cast<std::size_t>(std::clamp(useful_rows, 1.0, too_many));
    const std::vector<Window> rows_at = rows_at_each(x, is_turned);
    const auto rows_in = [&](Window run) {
      return Window{rows_at[run.begin].begin, rows_at[run.end - 1].end};
    };
    // An arm with few rows needs none of the short scales, which have most of the windows.
    const std::size_t shortest = shortest_run(rows_at, least_rows);
    const auto first = std::partition_point(scales_.begin(), scales_.end(),
                                            [&](Scale scale) { return scale.length < shortest; });
    const auto skipped = static_cast<std::size_t>(first - scales_.begin());
    const auto advance = [&](Window run) { sieve.advance(rows_in(run)); };
    const auto keeps = [&](Window run, std::size_t scale) {
      const Window rows = rows_in(run);
      return rows.size() >= least_rows && sieve.keeps(rows, skipped + scale);
    };
    detail::for_each_window(
        TieGroups(places_), {first, scales_.end()}, Sieve{advance, keeps},
        [&](Window run, std::size_t scale) { visit(rows_in(run), skipped + scale); });
  }

 private:
  [[nodiscard]] std::vector<Window> rows_at_each(const std::vector<double>& x,
                                                 bool is_turned) const {
    const std::size_t count = places_.size();
    std::vector<Window> rows_at(count);
    std::size_t row = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const double place = is_turned ? -places_[count - 1 - i] : places_[i];
      while (row < x.size() && x[row] < place) ++row;
      rows_at[i].begin = row;
      while (row < x.size() && x[row] == place) ++row;
      rows_at[i].end = row;
    }
    return rows_at;
  }

  /// The fewest anchors in a run that holds so many `rows`, or more than all if none does.
  static std::size_t shortest_run(const std::vector<Window>& rows_at, std::size_t rows) {
    std::size_t shortest = rows_at.size() + 1;
    std::size_t first = 0;
    for (std::size_t last = 0; last < rows_at.size(); ++last) {
      for (; first <= last && rows_at[first].begin + rows <= rows_at[last].end; ++first) {
        shortest = (std::min)(shortest, last - first + 1);
      }
    }
    return shortest;
  }

  std::vector<double> places_;
  std::vector<Scale> scales_;
};

}  // namespace isobandit::detail
