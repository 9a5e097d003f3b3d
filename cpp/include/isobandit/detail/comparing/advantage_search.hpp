#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/comparing/two_samples.hpp"
#include "isobandit/detail/fitting/fit_design.hpp"
#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/order_statistics.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/step_function.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// Two arms' rows in one order of contexts, and the best bound so far between each row and the
/// next.
class AdvantageSearch {
 public:
  /// Each of `a` and `b` has `x`, `y` and `increasing`. With `is_for_sign`, the result is positive
  /// exactly where the bound is, and means nothing more. That leaves few cells to work out.
  template <class Rows>
  AdvantageSearch(const Rows& a, const Rows& b, double tau, bool is_for_sign = false)
      : tau_(tau),
        enough_(is_for_sign ? 0 : infinity),
        a_(a.x, a.y, a.increasing, tau),
        b_(b.x, b.y, b.increasing, tau),
        x_(pooled(a_.x, b_.x, rows_of_a_)),
        groups_(x_),
        best_(x_.size() - 1, is_for_sign ? 0 : -infinity) {}

  /// Lengths share alpha equally, and so do the cells of a length.
  void run(double alpha) {
    std::vector<std::size_t> lengths{x_.size() / 2};
    for (int step = 1;; ++step) {
      const double length = static_cast<double>(lengths[0]) * std::pow(0.5, step / 2.0);
      if (length < shortest) break;
      lengths.push_back(static_cast<std::size_t>(length));
    }
    // A good bound dismisses most cells, so lengths are tried far apart first.
    for (const std::size_t offset : {0U, 2U, 1U, 3U}) {
      for (std::size_t i = offset; i < lengths.size(); i += 4) {
        search(lengths[i], alpha / static_cast<double>(lengths.size()));
      }
    }
  }

  [[nodiscard]] StepFunction result() const {
    std::vector<double> knots;
    std::vector<double> values{-infinity};
    const auto hold_from = [&](double knot, double value) {
      if (!knots.empty() && knots.back() == knot) {
        values.back() = value;
      } else if (value != values.back() && knot < infinity) {
        knots.push_back(knot);
        values.push_back(value);
      }
    };
    for (std::size_t row = 0; row < x_.size();) {
      const std::size_t last = groups_.around(row).end - 1;
      const double onwards = last < best_.size() ? best_[last] : -infinity;
      double here = onwards;
      for (std::size_t tied = row; tied < last; ++tied) here = (std::max)(here, best_[tied]);
      if (row > 0 && (last > row || last == best_.size())) here = (std::max)(here, best_[row - 1]);
      hold_from(x_[row], here);
      if (onwards != here) hold_from(std::nextafter(x_[row], infinity), onwards);
      row = last + 1;
    }
    return {std::move(knots), std::move(values)};
  }

 private:
  static constexpr double shortest = 24;
  static constexpr std::size_t cells_in_window = 8;

  struct Arm {
    std::vector<double> x;  ///< Rising, whichever way the curve runs.
    std::vector<double> y;
    std::vector<double> fit;
    bool increasing;

    Arm(Values given_x, Values given_y, bool is_increasing, double tau)
        : increasing(is_increasing) {
      Design design(given_x, given_y, {increasing});
      fit = quantile_of_rows(design, tau);
      x = std::move(design.x);
      y = std::move(design.y);
      if (increasing) return;
      turn(x);
      std::reverse(y.begin(), y.end());
      std::reverse(fit.begin(), fit.end());
    }
  };

  static std::vector<double> pooled(const std::vector<double>& a, const std::vector<double>& b,
                                    std::vector<std::uint32_t>& rows_of_a) {
    std::vector<double> x(a.size() + b.size());
    rows_of_a.assign(x.size() + 1, 0);
    for (std::size_t row = 0, i = 0; row < x.size(); ++row) {
      const bool is_a = row - i == b.size() || (i < a.size() && a[i] <= b[row - i]);
      x[row] = is_a ? a[i++] : b[row - i];
      rows_of_a[row + 1] = static_cast<std::uint32_t>(i);
    }
    return x;
  }

  /// Visits the closed cells from x[begin] to x[end]. Those within one tied context are joined.
  template <class Visitor>
  void for_each_cell(std::size_t width, const Visitor& visit) const {
    for (std::size_t begin = 0; begin < best_.size();) {
      std::size_t end = (std::min)(begin + width, best_.size());
      if (x_[end] == x_[begin]) end = groups_.around(begin).end - 1;
      visit(Window{begin, end});
      begin = end;
    }
  }

  /// About `length` rows on one side of a cell, in whole tie groups.
  [[nodiscard]] Window beside(Window cell, std::size_t length, bool leftwards) const {
    if (leftwards) {
      const std::size_t end = groups_.around(cell.begin).end;
      return {groups_.around(end - (std::min)(end, length)).begin, end};
    }
    const std::size_t begin = groups_.around(cell.end).begin;
    return {begin, groups_.around((std::min)(begin + length, x_.size()) - 1).end};
  }

  void search(std::size_t length, double alpha) {
    const std::size_t width = std::max<std::size_t>(1, length / cells_in_window);
    double cells = 0;
    for_each_cell(width, [&](Window /*cell*/) { ++cells; });
    TwoSampleBound bound(tau_, alpha / cells);
    for_each_cell(width, [&](Window cell) {
      const auto first = best_.begin() + static_cast<std::ptrdiff_t>(cell.begin);
      const auto last = best_.begin() + static_cast<std::ptrdiff_t>(cell.end);
      const double known = least_of({&*first, cell.size()});
      if (known > enough_) return;
      const Window low = beside(cell, length, a_.increasing);
      const Window high = beside(cell, length, !b_.increasing);
      const Window in_a{rows_of_a_[low.begin], rows_of_a_[low.end]};
      const Window in_b{high.begin - rows_of_a_[high.begin], high.end - rows_of_a_[high.end]};
      if (in_a.size() == 0 || in_b.size() == 0) return;
      const Values a(a_.y.data() + in_a.begin, in_a.size());
      const Values b(b_.y.data() + in_b.begin, in_b.size());
      // Two counts at values `known` apart often show that the cell cannot do better.
      const double middle = (a_.fit[in_a.begin + (a.size() / 2)] / 2) +
                            (b_.fit[in_b.begin + (b.size() / 2)] / 2) + (known / 2);
      if (std::isfinite(middle) && bound.admits(a.size(), a.size() - count_above(a, middle),
                                                b.size(), count_above(b, middle - known))) {
        return;
      }
      if (bound.admits(a.size(), 0, b.size(), b.size()) ||
          bound.admits(a.size(), a.size(), b.size(), 0))
        return;
      const double found = bound(a, b);
      std::for_each(first, last, [found](double& best) { best = (std::max)(best, found); });
    });
  }

  double tau_;
  double enough_;
  Arm a_;
  Arm b_;
  std::vector<std::uint32_t> rows_of_a_;  ///< Before each pooled row.
  std::vector<double> x_;
  TieGroups groups_;
  std::vector<double> best_;
};

}  // namespace isobandit::detail
