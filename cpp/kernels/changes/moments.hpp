#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <vector>

#include "isobandit/detail/bits.hpp"
#include "isobandit/shape.hpp"
#include "isobandit/values.hpp"

namespace isobandit::detail {

/// The distinct times in a column of whole numbers, in order. A bit for each unit of time spares a
/// sort, unless the times are so sparse that the bits would outweigh them.
class Moments {
 public:
  /// Of the times later than `after`, of which there must be one.
  Moments(Values times, double after) {
    double last = after;
    for (const double time : times) {
      first_ = (std::min)(first_, time > after ? time : infinity);
      last = (std::max)(last, time);
    }
    if (offset(last) / word_size > times.size()) {
      list(times, after);
    } else {
      mark(times, after, last);
    }
  }

  [[nodiscard]] std::size_t count() const { return count_; }

  /// The number of moments before one of them.
  [[nodiscard]] std::size_t place_of(double time) const {
    if (!sorted_.empty()) {
      const auto found = std::lower_bound(sorted_.begin(), sorted_.end(), time);
      return static_cast<std::size_t>(found - sorted_.begin());
    }
    const std::size_t word = offset(time) / word_size;
    return before_[word] + popcount(bits_[word] & (bit(time) - 1));
  }

  /// Calls visit(place, time), from the earliest on.
  template <class Visitor>
  void for_each(const Visitor& visit) const {
    std::size_t place = 0;
    for (const double time : sorted_) visit(place++, time);
    for (std::size_t word = 0; word < bits_.size(); ++word) {
      for (std::uint64_t left = bits_[word]; left != 0; left &= left - 1) {
        visit(place++, first_ + static_cast<double>((word * word_size) + trailing_zeros(left)));
      }
    }
  }

 private:
  void list(Values times, double after) {
    std::copy_if(times.begin(), times.end(), std::back_inserter(sorted_),
                 [after](double time) { return time > after; });
    std::sort(sorted_.begin(), sorted_.end());
    sorted_.erase(std::unique(sorted_.begin(), sorted_.end()), sorted_.end());
    count_ = sorted_.size();
  }

  void mark(Values times, double after, double last) {
    bits_.resize((offset(last) / word_size) + 1);
    for (const double time : times) {
      if (time > after) bits_[offset(time) / word_size] |= bit(time);
    }
    before_.reserve(bits_.size());
    for (const std::uint64_t word : bits_) {
      before_.push_back(static_cast<std::uint32_t>(count_));
      count_ += popcount(word);
    }
  }

  [[nodiscard]] std::size_t offset(double time) const {
    return static_cast<std::size_t>(time - first_);
  }
  [[nodiscard]] std::uint64_t bit(double time) const {
    return std::uint64_t{1} << (offset(time) % word_size);
  }

  double first_ = infinity;
  std::size_t count_ = 0;
  std::vector<double> sorted_;  ///< Either this is empty, or the next two are.
  std::vector<std::uint64_t> bits_;
  std::vector<std::uint32_t> before_;  ///< The number of moments before each word.
};

}  // namespace isobandit::detail
