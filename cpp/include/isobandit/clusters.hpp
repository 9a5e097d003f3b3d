#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include "isobandit/detail/checks.hpp"

namespace isobandit {

/// Which rows belong together, as one user's do. Rows of a cluster may depend on each other in any
/// way, and clusters must be independent.
///
/// It is made from a label for each row: integers, std::string, or whatever std::hash takes.
class Clusters {
 public:
  /// None at all: every row is independent.
  Clusters() = default;

  template <class Labels>
  explicit Clusters(const Labels& labels) : Clusters(std::begin(labels), std::end(labels)) {}

  /// Throws std::invalid_argument for a label that is NaN.
  template <class Iterator>
  Clusters(Iterator first, Iterator last) {
    using Label = typename std::iterator_traits<Iterator>::value_type;
    std::unordered_map<Label, std::uint32_t> known;
    for (; first != last; ++first) {
      if constexpr (std::is_floating_point_v<Label>) {
        if (std::isnan(*first)) detail::refuse("clusters[", numbers_.size(), "] is nan");
      }
      const auto next = static_cast<std::uint32_t>(known.size());
      numbers_.push_back(known.try_emplace(*first, next).first->second);
    }
    count_ = known.size();
  }

  [[nodiscard]] bool empty() const { return numbers_.empty(); }
  [[nodiscard]] std::size_t count() const { return count_; }

  /// Each row's cluster, from 0, in order of appearance.
  [[nodiscard]] const std::vector<std::uint32_t>& numbers() const { return numbers_; }

 private:
  std::vector<std::uint32_t> numbers_;
  std::size_t count_ = 0;
};

}  // namespace isobandit
