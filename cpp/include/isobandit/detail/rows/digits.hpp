#pragma once

// Ways to put keys into buckets that keep their order.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "isobandit/detail/bits.hpp"

namespace isobandit::detail {

/// The top digit of a key's ordinal, over only the range that some keys occupy.
class RadixDigit {
 public:
  RadixDigit(double low, double high, std::size_t most_buckets) : low_(ordinal(low)) {
    const std::uint64_t span = ordinal(high) - low_;
    while ((span >> shift_) >= most_buckets) ++shift_;
    buckets_ = static_cast<std::size_t>(span >> shift_) + 1;
  }

  [[nodiscard]] std::size_t buckets() const { return buckets_; }
  std::size_t operator()(double key) const {
    return static_cast<std::size_t>((ordinal(key) - low_) >> shift_);
  }

 private:
  std::uint64_t low_;
  unsigned shift_ = 0;
  std::size_t buckets_;
};

/// Buckets that hold about equally many keys, whatever their distribution: a sample groups the
/// cells of a fine digit. Keys beyond the sample's range go to its end cells, so no pass has to
/// find theirs.
class EvenDigit {
 public:
  static constexpr std::size_t sampled_for_a_bucket = 16;

  /// `sample` has `sampled_for_a_bucket` keys for each bucket that is wanted, up to 2,048 of them.
  explicit EvenDigit(const std::vector<double>& sample)
      : buckets_(sample.size() / sampled_for_a_bucket),
        low_(*std::min_element(sample.begin(), sample.end())),
        high_(*std::max_element(sample.begin(), sample.end())),
        cell_(low_, high_, cells_for_a_bucket * buckets_),
        bucket_of_(cell_.buckets()) {
    for (const double key : sample) ++bucket_of_[cell_(key)];
    std::size_t seen = 0;
    for (std::uint16_t& entry : bucket_of_) {
      seen += std::exchange(entry, static_cast<std::uint16_t>(seen / sampled_for_a_bucket));
    }
  }

  [[nodiscard]] std::size_t buckets() const { return buckets_; }
  std::size_t operator()(double key) const {
    return bucket_of_[cell_((std::min)((std::max)(key, low_), high_))];
  }

 private:
  static constexpr std::size_t cells_for_a_bucket = 256;

  std::size_t buckets_;
  double low_;
  double high_;
  RadixDigit cell_;
  std::vector<std::uint16_t> bucket_of_;  ///< By cell.
};

}  // namespace isobandit::detail
