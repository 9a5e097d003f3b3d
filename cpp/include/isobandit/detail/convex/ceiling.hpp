#pragma once

// The upper curve of a convex quantile. The curve's tangents lie below it, so each must pass the
// upper sign tests. For some slopes, find the highest line that does, and take their envelope.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <initializer_list>
#include <vector>

#include "isobandit/detail/convex/convex_rows.hpp"
#include "isobandit/detail/convex/hull.hpp"
#include "isobandit/detail/convex/probe.hpp"

namespace isobandit::detail {

/// The typical distance of values from their median, by a sample. It is positive.
inline double typical_deviation(const std::vector<double>& y) {
  constexpr std::size_t sampled = 4096;
  std::vector<double> sample;
  for (std::size_t i = 0; i < y.size(); i += 1 + (y.size() / sampled)) sample.push_back(y[i]);
  const auto median = [&] {
    const auto middle = sample.begin() + static_cast<std::ptrdiff_t>(sample.size() / 2);
    std::nth_element(sample.begin(), middle, sample.end());
    return *middle;
  };
  const double centre = median();
  for (double& value : sample) value = std::abs(value - centre);
  sample.erase(std::remove(sample.begin(), sample.end(), 0.0), sample.end());
  if (!sample.empty()) return median();
  double farthest = 0;
  for (const double value : y) farthest = (std::max)(farthest, std::abs(value - centre));
  return farthest > 0 ? farthest : 1;
}

class Ceiling {
 public:
  Ceiling(const ConvexRows& rows, double tau, double alpha, Favoured favoured)
      : rows_(rows),
        origin_((rows.x.front() / 2) + (rows.x.back() / 2)),
        prober_(rows, tau, alpha, Side::upper, favoured) {}

  /// It has no vertices if the data bound nothing.
  Hull build() {
    probes_ = {probe(0, {})};
    if (probes_[0].line.height == infinity) return {};
    if (rows_.x.front() < rows_.x.back()) reach_the_ends();
    refine(
        probes_,
        [&](const Probe& left, const Probe& right) {
          const auto rows = std::upper_bound(rows_.x.begin(), rows_.x.end(), right.to) -
                            std::lower_bound(rows_.x.begin(), rows_.x.end(), left.from);
          return (right.line.slope - left.line.slope) * (std::max)(right.to - left.from, 0.0) *
                 static_cast<double>(rows);
        },
        [&](const Probe& left, const Probe& right) {
          return probe((left.line.slope + right.line.slope) / 2, {left.test, right.test});
        });
    return greatest_of(lines(), rows_.increasing ? rows_.x.front() : probes_[0].to,
                       probes_.back().from);
  }

 private:
  struct Line {
    double slope;
    double height;  ///< At the origin.
  };
  /// Somewhere from `from` to `to`, the curve is not above the line.
  struct Probe {
    Line line;
    double from;
    double to;
    SignTest test;
  };

  [[nodiscard]] double at(Line line, double x) const {
    return line.height + (line.slope * (x - origin_));
  }

  /// An upper bound on the curve serves as a window of one point at either end.
  Probe probe(double slope, std::initializer_list<SignTest> hints) {
    const double end = slope < 0 ? rows_.x.front() : rows_.x.back();
    const auto depth = [slope, origin = origin_, x = rows_.x.data(), y = rows_.y.data()](
                           std::size_t i) { return (slope * (x[i] - origin)) - y[i]; };
    const auto [value, test] =
        prober_(depth, (slope * (end - origin_)) - rows_.bounds.upper, hints);
    if (test.rank == 0) return {{slope, -value}, end, end, test};
    return {{slope, -value}, rows_.x[test.begin], rows_.x[test.end - 1], test};
  }

  /// Ever steeper probes, until the outermost windows bind.
  void reach_the_ends() {
    const bool is_bounded = rows_.bounds.upper < infinity;
    double first = is_bounded ? rows_.x.front() : infinity;
    double last = is_bounded ? rows_.x.back() : -infinity;
    for (const SignTest test : prober_.tests()) {
      first = (std::min)(first, rows_.x[test.end - 1]);
      last = (std::max)(last, rows_.x[test.begin]);
    }
    constexpr int most_steps = 30;
    const double unit = 2 * typical_deviation(rows_.y) / (rows_.x.back() - rows_.x.front());
    for (int step = 0; step < most_steps; ++step) {
      const double slope = std::ldexp(unit, 2 * step);
      if (probes_.back().from < last) probes_.push_back(probe(slope, {probes_.back().test}));
      if (rows_.increasing || probes_[0].to <= first) continue;
      probes_.insert(probes_.begin(), probe(-slope, {probes_[0].test}));
    }
  }

  /// By rising slope: the probes' lines, and between two the chord that joins their outer ends.
  [[nodiscard]] std::vector<Line> lines() const {
    std::vector<Line> result{probes_[0].line};
    for (std::size_t j = 1; j < probes_.size(); ++j) {
      const Probe& left = probes_[j - 1];
      const Probe& right = probes_[j];
      const double start = at(left.line, left.from);
      const double slope = (at(right.line, right.to) - start) / (right.to - left.from);
      if (left.line.slope < slope && slope < right.line.slope) {
        result.push_back({slope, start - (slope * (left.from - origin_))});
      }
      result.push_back(right.line);
    }
    return result;
  }

  /// Each vertex is at least every line, so a corner that rounding misplaces errs upwards.
  [[nodiscard]] Hull greatest_of(const std::vector<Line>& all, double from, double to) const {
    if (from > to) return {};
    std::vector<double> corners{from};
    std::vector<Line> shown;
    for (const Line line : all) {
      while (!shown.empty() && at(line, corners.back()) >= at(shown.back(), corners.back())) {
        shown.pop_back();
        if (!shown.empty()) corners.pop_back();
      }
      if (!shown.empty()) {
        const double corner =
            origin_ + ((shown.back().height - line.height) / (line.slope - shown.back().slope));
        if (!(corners.back() < corner && corner < to)) continue;
        corners.push_back(corner);
      }
      shown.push_back(line);
    }
    corners.push_back(to);
    Hull hull;
    const double reach = rows_.x.back() - rows_.x.front();
    for (const double x : corners) {
      double y = -infinity;
      for (const Line line : all) {
        y = (std::max)(y, at(line, x) + (rounding_margin *
                                         (std::abs(line.height) + (std::abs(line.slope) * reach))));
      }
      hull.add({x, y});
    }
    return hull;
  }

  const ConvexRows& rows_;
  double origin_;
  Prober prober_;
  std::vector<Probe> probes_;  ///< By rising slope.
};

}  // namespace isobandit::detail
