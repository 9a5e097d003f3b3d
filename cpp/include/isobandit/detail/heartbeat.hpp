#pragma once

#include <cstddef>
#include <functional>
#include <utility>

namespace isobandit::detail {

/// Lets a caller stop long work: after each so much of it a function is called, which may throw.
class Heartbeat {
 public:
  Heartbeat() = default;
  explicit Heartbeat(std::function<void()> listener) : listener_(std::move(listener)) {}

  /// A step takes some nanoseconds, or at worst a miss of the cache.
  void count(std::size_t steps) {
    steps_ += steps;
    if (steps_ < steps_for_a_beat) return;
    steps_ = 0;
    if (listener_) listener_();
  }

 private:
  static constexpr std::size_t steps_for_a_beat = std::size_t{1} << 20U;

  std::function<void()> listener_;
  std::size_t steps_ = 0;
};

}  // namespace isobandit::detail
