#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/rows/order_statistics.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// The running maximum of order statistics of windows, each from its window's last x rightwards.
///
/// A window raises the envelope only if fewer than `rank` of its values are at or below it. The
/// envelope only rises, so a row once seen below stays below: a count of remembered bits dismisses
/// most windows without reading them.
class OrderEnvelope {
 public:
  OrderEnvelope(const std::vector<double>& x, const std::vector<double>& y)
      : x_(x), y_(y), below_((y.size() / word_size) + 2), lowest_above_(below_.size(), -infinity) {}

  /// Offers the `rank`-th smallest y of a window, if rank > 0. Windows come in order of their ends.
  void offer(Window window, std::size_t rank) {
    if (count_below(window) >= rank) return;
    refresh(window);
    const std::size_t below = count_below(window);
    if (below < rank) envelope_.raise(x_[window.end - 1], select_above(window, rank - below));
  }

  /// For `for_each_window`: it dismisses the windows that cannot raise the envelope as it stands.
  [[nodiscard]] auto sieve() {
    return Sieve{[this](Window stretch) { refresh(stretch); },
                 [this](Window window, std::size_t rank) { return !has_below(window, rank); }};
  }

  [[nodiscard]] Envelope finish() && { return std::move(envelope_); }

 private:
  /// The bits of word `w` that lie in the window.
  static std::uint64_t inside(Window window, std::size_t w) {
    const std::size_t first = w * word_size;
    return low_bits((std::min)(window.end - first, word_size)) &
           (~std::uint64_t{0} << ((std::max)(window.begin, first) - first));
  }

  [[nodiscard]] std::size_t count_below(Window window) const {
    const std::size_t first = window.begin / word_size;
    const std::size_t last = (window.end - 1) / word_size;
    std::size_t count = popcount(below_[first] & inside(window, first));
    for (std::size_t w = first + 1; w < last; ++w) count += popcount(below_[w]);
    return first == last ? count : count + popcount(below_[last] & inside(window, last));
  }

  /// A short window takes one word, from wherever it starts.
  [[nodiscard]] bool has_below(Window window, std::size_t rank) const {
    if (window.size() > word_size) return count_below(window) >= rank;
    const std::size_t w = window.begin / word_size;
    const std::size_t shift = window.begin % word_size;
    const std::uint64_t bits =
        (below_[w] >> shift) | ((below_[w + 1] << 1U) << (word_size - 1 - shift));
    return popcount(bits & low_bits(window.size())) >= rank;
  }

  void refresh(Window window) {
    const double level = envelope_.level();
    for (std::size_t w = window.begin / word_size; w * word_size < window.end; ++w) {
      if (lowest_above_[w] > level) continue;
      const std::size_t count = (std::min)(word_size, y_.size() - (w * word_size));
      const Comparison comparison = kernels_.compare(&y_[w * word_size], count, level);
      below_[w] = ~comparison.above;
      lowest_above_[w] = comparison.lowest_above;
    }
  }

  /// The `rank`-th smallest of the window's values above the envelope, after a refresh.
  double select_above(Window window, std::size_t rank) {
    // Each whole word knows its lowest such value, and the rank-th of those caps the answer.
    double cap = infinity;
    const std::size_t first_whole = (window.begin + word_size - 1) / word_size;
    if (first_whole + rank <= window.end / word_size) {
      pool_.assign(&lowest_above_[first_whole], &lowest_above_[window.end / word_size]);
      cap = select_from_pool(rank);
    }
    pool_.clear();
    for (std::size_t w = window.begin / word_size; w * word_size < window.end; ++w) {
      if (lowest_above_[w] > cap) continue;
      const double* values = &y_[w * word_size];
      const std::size_t count = (std::min)(word_size, window.end - (w * word_size));
      std::uint64_t wanted = ~below_[w] & inside(window, w);
      if (cap < infinity) wanted &= ~kernels_.compare(values, count, cap).above;
      for (; wanted != 0; wanted &= wanted - 1) {
        pool_.push_back(values[trailing_zeros(wanted)]);
      }
    }
    return select_from_pool(rank);
  }

  double select_from_pool(std::size_t rank) {
    if (rank == 1) return *std::min_element(pool_.begin(), pool_.end());
    select_nth(pool_.data(), &pool_[rank - 1], pool_.data() + pool_.size());
    return pool_[rank - 1];
  }

  const std::vector<double>& x_;
  const std::vector<double>& y_;
  const Kernels& kernels_ = best_kernels();
  std::vector<std::uint64_t> below_;  ///< A bit for each row known to be at or below the envelope.
  std::vector<double> lowest_above_;  ///< For each word, the lowest of its other values.
  std::vector<double> pool_;
  Envelope envelope_;
};

}  // namespace isobandit::detail
