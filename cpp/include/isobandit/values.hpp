#pragma once

#include <cstddef>
#include <vector>

namespace isobandit {

/// A read-only view of contiguous doubles. It owns nothing, so the data must outlive it.
class Values {
 public:
  Values() = default;
  Values(const double* data, std::size_t size) : data_(data), size_(size) {}
  // NOLINTNEXTLINE(misc-explicit-constructor): a vector should pass for a view of it
  Values(const std::vector<double>& values) : Values(values.data(), values.size()) {}

  [[nodiscard]] const double* begin() const { return data_; }
  [[nodiscard]] const double* end() const { return data_ + size_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  double operator[](std::size_t i) const { return data_[i]; }

 private:
  const double* data_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace isobandit
