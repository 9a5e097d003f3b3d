#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/detail/fitting/slopes.hpp"
#include "isobandit/detail/vectors/kernels.hpp"
#include "isobandit/shape.hpp"

namespace isobandit::detail {

/// What the walk against a threshold does over a range of rows, starting at level 0.
struct Split {
  std::size_t first_above = 0;       ///< The row after its last lowest point.
  double highest_below = -infinity;  ///< The values of y nearest to the threshold.
  double lowest_above = infinity;
  std::int64_t lowest = 0;
  std::int64_t end = 0;

  /// Takes in the range that follows.
  void extend(const Split& next) {
    if (end + next.lowest <= lowest) {
      lowest = end + next.lowest;
      first_above = next.first_above;
    }
    end += next.end;
    highest_below = (std::max)(highest_below, next.highest_below);
    lowest_above = (std::min)(lowest_above, next.lowest_above);
  }
};

/// Finds the rows fitted above a threshold: those after the last lowest point of the walk.
///
/// It remembers its last comparison of each word of 64 rows. As the thresholds close in, few words
/// have a value between the old threshold and the new, and the others are not read again. Threads
/// may scan ranges that share no word.
template <class Slopes>
class ThresholdScan {
 public:
  ThresholdScan(const double* y, std::size_t size, const Slopes& slopes, const Kernels& kernels)
      : y_(y), slopes_(slopes), kernels_(kernels), words_((size / word_size) + 1) {}

  /// A scan of rows [begin, end) alone, which knows what `whole` knows of them.
  ThresholdScan(const ThresholdScan& whole, std::size_t begin, std::size_t end)
      : y_(whole.y_),
        slopes_(whole.slopes_),
        kernels_(whole.kernels_),
        first_word_(begin / word_size),
        words_(&whole.words_[first_word_], &whole.words_[(end - 1) / word_size] + 1) {}

  Split split(std::size_t begin, std::size_t end, double threshold) {
    Word* const first = &words_[(begin / word_size) - first_word_];
    Word* const last = &words_[((end - 1) / word_size) - first_word_];
    Split result{begin};
    std::size_t row = begin;
    for (Word* word = first; word <= last; ++word) {
      const std::size_t stop = (std::min)(end, (row | (word_size - 1)) + 1);
      refresh(*word, row, stop - row, threshold);
      result.highest_below = (std::max)(result.highest_below, word->comparison.highest_below);
      result.lowest_above = (std::min)(result.lowest_above, word->comparison.lowest_above);
      result.end += word->steps.up - word->steps.down;
      result.lowest = (std::min)(result.lowest, result.end);
      row = stop;
    }

    // Look inside only the words that could dip to the lowest level seen so far.
    std::int64_t level = 0;
    for (const Word* word = first; word <= last; ++word) {
      if (level - word->steps.down <= result.lowest) {
        const LowestPoint point =
            slopes_.lowest_point(word->first, word->count, word->comparison.above);
        if (level + point.level <= result.lowest) {
          result.lowest = level + point.level;
          result.first_above = word->first + point.steps;
        }
      }
      level += word->steps.up - word->steps.down;
    }
    return result;
  }

  /// `split` for at most 64 rows, which are quicker to read again than to remember.
  [[nodiscard]] Split split_few(std::size_t first, std::size_t count, double threshold) const {
    const Comparison comparison = kernels_.compare(y_ + first, count, threshold);
    const LowestPoint point = slopes_.lowest_point(first, count, comparison.above);
    return {first + (point.level <= 0 ? point.steps : 0), comparison.highest_below,
            comparison.lowest_above};
  }

 private:
  struct Word {
    Comparison comparison;
    StepSums steps;
    std::uint32_t first = 0;
    std::uint32_t count = 0;
  };

  void refresh(Word& word, std::size_t first, std::size_t count, double threshold) const {
    // Ranges only shrink or move right, so a word is stale if either end differs.
    if (word.first != first || word.count != count || threshold < word.comparison.highest_below ||
        threshold >= word.comparison.lowest_above) {
      word.comparison = kernels_.compare(y_ + first, count, threshold);
      word.steps = slopes_.step_sums(first, count, word.comparison.above, kernels_);
      word.first = static_cast<std::uint32_t>(first);
      word.count = static_cast<std::uint32_t>(count);
    }
  }

  const double* y_;
  const Slopes& slopes_;
  const Kernels& kernels_;
  std::size_t first_word_ = 0;
  std::vector<Word> words_;
};

}  // namespace isobandit::detail
