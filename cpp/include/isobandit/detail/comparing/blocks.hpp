#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "isobandit/detail/rows/design.hpp"
#include "isobandit/detail/rows/windows.hpp"

namespace isobandit::detail {

/// Two arms' rows, cut into blocks of neighbouring contexts that hold about four of the rarer arm.
///
/// Tied contexts are put in a random order. A large group of them shares no block with another
/// context, and each arm's rows in it are dealt out evenly. With `keeps_apart`, every group does.
class Blocks {
 public:
  struct Block {
    Values a;
    Values b;
  };

  Blocks(const Design& a, const Design& b, std::uint64_t seed, bool keeps_apart)
      : a_(a.y), b_(b.y), engine_(seed), keeps_apart_(keeps_apart) {
    const std::size_t rarer = (std::min)(a.size(), b.size());
    size_ = ((of_the_rarer * (a.size() + b.size())) + rarer - 1) / rarer;
    for (std::size_t i = 0, j = 0; i < a.size() || j < b.size();) {
      const double x =
          (std::min)(i < a.size() ? a.x[i] : infinity, j < b.size() ? b.x[j] : infinity);
      const Window in_a = tied_at(x, a.x, i);
      const Window in_b = tied_at(x, b.x, j);
      shuffle(a_, in_a);
      shuffle(b_, in_b);
      take(in_a.size(), in_b.size());
      i = in_a.end;
      j = in_b.end;
    }
    cut_the_run();
  }

  /// Calls visit(block) for each block that holds both arms.
  template <class Visitor>
  void for_each(const Visitor& visit) const {
    const double* a = a_.data();
    const double* b = b_.data();
    for (const auto& [of_a, of_b] : sizes_) {
      if (of_a > 0 && of_b > 0) visit(Block{{a, of_a}, {b, of_b}});
      a += of_a;
      b += of_b;
    }
  }

 private:
  static constexpr std::size_t of_the_rarer = 4;

  static Window tied_at(double value, const std::vector<double>& x, std::size_t begin) {
    std::size_t end = begin;
    while (end < x.size() && x[end] == value) ++end;
    return {begin, end};
  }

  /// std::shuffle differs between standard libraries.
  template <class Item>
  void shuffle(std::vector<Item>& items, Window window) {
    for (std::size_t left = window.size(); left > 1; --left) {
      std::swap(items[window.begin + left - 1], items[window.begin + (engine_() % left)]);
    }
  }

  [[nodiscard]] std::size_t blocks_in(std::size_t rows) const {
    return std::max<std::size_t>(1, (rows + (size_ / 2)) / size_);
  }

  static Window part(std::size_t index, std::size_t parts, std::size_t rows) {
    return {index * rows / parts, (index + 1) * rows / parts};
  }

  /// The next context, with so many rows of each arm.
  void take(std::size_t of_a, std::size_t of_b) {
    if (of_a + of_b < size_ && !keeps_apart_) {
      run_.insert(run_.end(), of_a, 1);
      run_.insert(run_.end(), of_b, 0);
      shuffle(run_, {run_.size() - of_a - of_b, run_.size()});
      return;
    }
    cut_the_run();
    const std::size_t parts =
        std::max<std::size_t>(1, (std::min)({blocks_in(of_a + of_b), of_a, of_b}));
    for (std::size_t i = 0; i < parts; ++i) {
      sizes_.emplace_back(part(i, parts, of_a).size(), part(i, parts, of_b).size());
    }
  }

  void cut_the_run() {
    const std::size_t parts = blocks_in(run_.size());
    for (std::size_t i = 0; i < parts; ++i) {
      const Window rows = part(i, parts, run_.size());
      std::size_t of_a = 0;
      for (std::size_t row = rows.begin; row < rows.end; ++row) of_a += run_[row];
      sizes_.emplace_back(of_a, rows.size() - of_a);
    }
    run_.clear();
  }

  std::vector<double> a_;
  std::vector<double> b_;
  std::mt19937_64 engine_;
  bool keeps_apart_;
  std::size_t size_ = 0;
  std::vector<std::uint8_t> run_;  ///< Since the last large group: 1 for a row of a, and 0 for b.
  std::vector<std::pair<std::size_t, std::size_t>> sizes_;  ///< Each block's rows of a and of b.
};

}  // namespace isobandit::detail
