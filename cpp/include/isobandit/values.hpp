#pragma once

#include <cstddef>
#include <iterator>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

namespace isobandit {

/// Read-only contiguous doubles, from a vector, an array, a span, or a pointer and a size.
///
/// It is a view of anything that has a name, which must then outlive it. A temporary it keeps.
class Values {
  template <class Range>
  using IfContiguous = std::enable_if_t<
      !std::is_base_of_v<Values, std::decay_t<Range>> &&
          std::is_convertible_v<decltype(std::data(std::declval<Range&>())), const double*>,
      decltype(std::size(std::declval<Range&>()))>;

 public:
  Values() = default;
  Values(const double* data, std::size_t size) : data_(data), size_(size) {}

  // NOLINTBEGIN(misc-explicit-constructor): numbers should pass for a view of them
  Values(const std::vector<double>& values) : Values(values.data(), values.size()) {}
  Values(std::vector<double>&& values) { keep(std::move(values)); }

  template <class Range, class = IfContiguous<Range>>
  Values(Range&& values)  // NOLINT(*-missing-std-forward): it asks only whether it is a temporary
      : Values(std::data(values), static_cast<std::size_t>(std::size(values))) {
    if constexpr (!std::is_lvalue_reference_v<Range>) keep({begin(), end()});
  }
  // NOLINTEND(misc-explicit-constructor)

  [[nodiscard]] const double* begin() const { return data_; }
  [[nodiscard]] const double* end() const { return data_ + size_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  double operator[](std::size_t i) const { return data_[i]; }

 private:
  void keep(std::vector<double> values) {
    kept_ = std::make_shared<const std::vector<double>>(std::move(values));
    data_ = kept_->data();
    size_ = kept_->size();
  }

  const double* data_ = nullptr;
  std::size_t size_ = 0;
  std::shared_ptr<const std::vector<double>> kept_;
};

}  // namespace isobandit
