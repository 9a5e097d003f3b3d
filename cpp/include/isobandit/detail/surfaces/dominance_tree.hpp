#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// A k-d tree of points with values. Each node knows its box and its extreme values, so a search
/// passes over all but a few.
class DominanceTree {
 public:
  /// `points` are row by row.
  DominanceTree(const std::vector<double>& points, const std::vector<double>& values,
                std::size_t width)
      : width_(width), stride_(width + 1), size_(values.size()) {
    std::vector<Item> items(size_);
    for (std::size_t i = 0; i < size_; ++i) items[i].row = i;
    std::size_t nodes = 2;
    while (size_ > leaf * nodes / 2) nodes *= 2;
    boxes_.resize(2 * stride_ * nodes);
    rows_.reserve(stride_ * size_);
    if (size_ > 0) build({1, 0, size_}, 0, items, points, values);
  }

  [[nodiscard]] std::size_t width() const { return width_; }

  /// Each point, followed by its value.
  [[nodiscard]] const std::vector<double>& rows() const { return rows_; }

  /// The greatest of `value` and the values of the points that are nowhere above `at`.
  [[nodiscard]] double raised(double value, const double* at) const {
    return searched<false>(value, at);
  }

  /// The least of `value` and the values of the points that are nowhere below `at`.
  [[nodiscard]] double lowered(double value, const double* at) const {
    return searched<true>(value, at);
  }

 private:
  static constexpr std::size_t leaf = 8;

  struct Item {
    double key = 0;
    std::size_t row = 0;
  };
  struct Node {
    std::size_t index;
    std::size_t begin;
    std::size_t end;

    [[nodiscard]] bool is_leaf() const { return end - begin <= leaf; }
    [[nodiscard]] Node child(bool is_high) const {
      const std::size_t middle = begin + ((end - begin) / 2);
      return is_high ? Node{(2 * index) + 1, middle, end} : Node{2 * index, begin, middle};
    }
  };

  [[nodiscard]] const double* corner(Node node, bool is_high) const {
    return &boxes_[((2 * node.index) + (is_high ? 1 : 0)) * stride_];
  }

  void include(Node node, const double* row) {
    double* low = &boxes_[2 * node.index * stride_];
    for (std::size_t a = 0; a < stride_; ++a) {
      low[a] = (std::min)(low[a], row[a]);
      low[stride_ + a] = (std::max)(low[stride_ + a], row[a]);
    }
  }

  // NOLINTNEXTLINE(misc-no-recursion): each level halves the points
  void build(Node node, std::size_t axis, std::vector<Item>& items,
             const std::vector<double>& points, const std::vector<double>& values) {
    std::fill_n(&boxes_[2 * node.index * stride_], stride_, infinity);
    std::fill_n(&boxes_[((2 * node.index) + 1) * stride_], stride_, -infinity);
    if (node.is_leaf()) {
      for (std::size_t i = node.begin; i < node.end; ++i) {
        const double* point = &points[items[i].row * width_];
        rows_.insert(rows_.end(), point, point + width_);
        rows_.push_back(values[items[i].row]);
        include(node, &rows_[i * stride_]);
      }
      return;
    }
    for (std::size_t i = node.begin; i < node.end; ++i)
      items[i].key = points[(items[i].row * width_) + axis];
    Item* first = items.data();
    std::nth_element(first + node.begin, first + node.child(true).begin, first + node.end,
                     [](Item a, Item b) { return a.key < b.key; });
    for (const bool is_high : {false, true}) {
      build(node.child(is_high), (axis + 1) % width_, items, points, values);
      include(node, corner(node.child(is_high), false));
      include(node, corner(node.child(is_high), true));
    }
  }

  template <bool Upwards>
  [[nodiscard]] double searched(double value, const double* at) const {
    if (size_ == 0) return value;
    const Node root{1, 0, size_};
    // A width that is known at compile time makes the usual case twice as fast.
    return width_ == 2 ? search<Upwards>(root, at, value, std::integral_constant<std::size_t, 2>())
                       : search<Upwards>(root, at, value, width_);
  }

  template <bool Upwards, class Width>
  [[nodiscard]] double search(Node node, const double* at, double best, Width width) const {
    const auto counts = [&](const double* point) {
      unsigned outside = 0;
      for (std::size_t a = 0; a < width; ++a)
        outside |= static_cast<unsigned>(Upwards ? point[a] < at[a] : point[a] > at[a]);
      return outside == 0;
    };
    const auto better = [](double a, double b) {
      return Upwards ? (std::min)(a, b) : (std::max)(a, b);
    };
    const auto may_improve = [&](Node each) {
      return static_cast<std::size_t>(counts(corner(each, Upwards))) &
             static_cast<std::size_t>(better(corner(each, !Upwards)[width], best) != best);
    };
    constexpr std::size_t most_pending = 40;  // More than the depth of any tree.
    // NOLINTNEXTLINE(*-member-init): filling it would cost as much as a search
    std::array<Node, most_pending> pending;
    pending[0] = node;
    for (std::size_t count = may_improve(node); count > 0;) {
      node = pending[--count];
      if (counts(corner(node, !Upwards))) {
        best = better(best, corner(node, !Upwards)[width]);
      } else if (node.is_leaf()) {
        for (std::size_t i = node.begin; i < node.end; ++i) {
          const double* row = &rows_[i * (width + 1)];
          const std::array<double, 2> either{best, better(best, row[width])};
          best = either[static_cast<std::size_t>(counts(row))];
        }
      } else {
        for (const bool is_high : {Upwards, !Upwards}) {
          pending[count] = node.child(is_high);
          count += may_improve(pending[count]);
        }
      }
    }
    return best;
  }

  std::size_t width_;
  std::size_t stride_;
  std::size_t size_;
  std::vector<double> rows_;
  std::vector<double> boxes_;  ///< For each node, its least row and its greatest.
};

}  // namespace isobandit::detail
