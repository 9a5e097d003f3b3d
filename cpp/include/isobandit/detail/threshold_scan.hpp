#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/kernels.hpp"
#include "isobandit/detail/slopes.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// Where the fit passes a threshold, and the values of y nearest to that threshold.
struct Split {
  std::size_t first_above;
  double highest_below = -infinity;
  double lowest_above = infinity;
};

/// Finds the rows fitted above a threshold: those after the last lowest point of the walk.
///
/// It remembers its last comparison of each word of 64 rows. As the thresholds close in, few words
/// have a value between the old threshold and the new, and the others are not read again.
template <class Slopes>
class ThresholdScan {
 public:
  ThresholdScan(const double* y, std::size_t size, const Slopes& slopes, const Kernels& kernels)
      : y_(y), slopes_(slopes), kernels_(kernels), words_((size / word_size) + 1) {}

  Split split(std::size_t begin, std::size_t end, double threshold) {
    if (end - begin <= word_size) return split_one_word(begin, end - begin, threshold);
    Split result{begin};
    const std::size_t first_word = begin / word_size;
    const std::size_t last_word = (end - 1) / word_size;

    std::int64_t level = 0;
    std::int64_t lowest = 0;
    for (std::size_t w = first_word; w <= last_word; ++w) {
      const std::size_t first = std::max(begin, w * word_size);
      const std::size_t count = std::min(end, (w + 1) * word_size) - first;
      const Word& word = refresh(words_[w], first, count, threshold);
      result.highest_below = std::max(result.highest_below, word.comparison.highest_below);
      result.lowest_above = std::min(result.lowest_above, word.comparison.lowest_above);
      level += word.travel.up - word.travel.down;
      lowest = std::min(lowest, level);
    }

    // Look inside only the words that could dip to the lowest level seen so far.
    level = 0;
    for (std::size_t w = first_word; w <= last_word; ++w) {
      const Word& word = words_[w];
      if (level - word.travel.down <= lowest) {
        const Trough trough = slopes_.trough(word.first, word.count, word.comparison.above);
        if (level + trough.level <= lowest) {
          lowest = level + trough.level;
          result.first_above = word.first + trough.steps;
        }
      }
      level += word.travel.up - word.travel.down;
    }
    return result;
  }

 private:
  struct Word {
    Comparison comparison;
    Travel travel;
    std::uint32_t first = 0;
    std::uint32_t count = 0;
  };

  [[nodiscard]] Split split_one_word(std::size_t first, std::size_t count, double threshold) const {
    const Comparison comparison = kernels_.compare(y_ + first, count, threshold);
    const Trough trough = slopes_.trough(first, count, comparison.above);
    return {first + (trough.level <= 0 ? trough.steps : 0), comparison.highest_below,
            comparison.lowest_above};
  }

  const Word& refresh(Word& word, std::size_t first, std::size_t count, double threshold) const {
    // Ranges only shrink or move right, so a word is stale if either end differs.
    if (word.first != first || word.count != count || threshold < word.comparison.highest_below ||
        threshold >= word.comparison.lowest_above) {
      word.comparison = kernels_.compare(y_ + first, count, threshold);
      word.travel = slopes_.travel(first, count, word.comparison.above, kernels_);
      word.first = static_cast<std::uint32_t>(first);
      word.count = static_cast<std::uint32_t>(count);
    }
    return word;
  }

  const double* y_;
  const Slopes& slopes_;
  const Kernels& kernels_;
  std::vector<Word> words_;
};

}  // namespace isobandit::detail
