#pragma once

#include <array>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

#include "isobandit/detail/checks.hpp"

namespace isobandit::detail {

/// Independent lanes let the compiler vectorise a sum that it may not reorder.
template <class Number>
Number dot(const Number* a, const Number* b, std::size_t size) {
  std::array<Number, 8> lanes{};
  std::size_t i = 0;
  for (; i + lanes.size() <= size; i += lanes.size()) {
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
      lanes[lane] += a[i + lane] * b[i + lane];
    }
  }
  Number rest = 0;
  for (; i < size; ++i) rest += a[i] * b[i];
  return std::accumulate(lanes.begin(), lanes.end(), rest);
}

/// The lower triangle of a square matrix, row after row, so that a new row moves no other.
/// It is read as a triangular matrix T, or as the symmetric one S that has this lower half.
class Triangle {
 public:
  using Vector = std::vector<double>;

  Triangle() = default;

  Triangle(Vector entries, std::size_t size) : entries_(std::move(entries)), size_(size) {
    if (entries_.size() != start_of(size)) refuse("a triangle does not fit its landmarks");
  }

  [[nodiscard]] const Vector& entries() const { return entries_; }

  /// `last` has one entry more than the row before it.
  void append(const Vector& last) {
    entries_.insert(entries_.end(), last.begin(), last.end());
    ++size_;
  }

  /// T v.
  [[nodiscard]] Vector times(const Vector& v) const {
    Vector product(size_);
    for (std::size_t i = 0; i < size_; ++i) product[i] = dot(row(i), v.data(), i + 1);
    return product;
  }

  /// T' v.
  [[nodiscard]] Vector transposed_times(const Vector& v) const {
    Vector product(size_);
    for (std::size_t i = 0; i < size_; ++i) add_multiple(v[i], row(i), i + 1, product.data());
    return product;
  }

  /// S v.
  [[nodiscard]] Vector symmetric_times(const Vector& v) const {
    Vector product = times(v);
    for (std::size_t i = 0; i < size_; ++i) add_multiple(v[i], row(i), i, product.data());
    return product;
  }

  /// v' S v.
  [[nodiscard]] double quadratic_form(const Vector& v) const {
    double total = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      total += v[i] * ((2 * dot(row(i), v.data(), i)) + (row(i)[i] * v[i]));
    }
    return total;
  }

  /// Adds `factor` v v' to S.
  void add_outer(double factor, const Vector& v) {
    for (std::size_t i = 0; i < size_; ++i) {
      add_multiple(factor * v[i], v.data(), i + 1, &entries_[start_of(i)]);
    }
  }

 private:
  static std::size_t start_of(std::size_t i) { return i * (i + 1) / 2; }

  static void add_multiple(double factor, const double* from, std::size_t size, double* to) {
    for (std::size_t i = 0; i < size; ++i) to[i] += factor * from[i];
  }

  [[nodiscard]] const double* row(std::size_t i) const { return &entries_[start_of(i)]; }

  Vector entries_;
  std::size_t size_ = 0;
};

}  // namespace isobandit::detail
