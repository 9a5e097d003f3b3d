#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <system_error>
#include <thread>
#include <vector>

#include "isobandit/detail/checks.hpp"

namespace isobandit {

/// How many threads a call may use. Results are the same, bit for bit, for any number.
///
/// Only the constructor with a count refers to std::thread. So a program that never uses it needs
/// no link flag, and one that does links as its platform asks: Threads::Threads in CMake.
class Threads {
 public:
  Threads() = default;

  /// -1 is one for each core. Throws std::invalid_argument for 0, or below -1.
  explicit Threads(int count) : run_(&run_on_threads) {
    if (count < 1 && count != -1) detail::refuse("threads must be positive or -1, got ", count);
    const unsigned wanted =
        count > 0 ? static_cast<unsigned>(count) : std::thread::hardware_concurrency();
    count_ = std::clamp(wanted, 1U, most_threads);
  }

  [[nodiscard]] std::size_t count() const { return count_; }

  /// No more threads than `rows` can keep busy for longer than it takes to start one.
  [[nodiscard]] Threads for_rows(std::size_t rows) const {
    Threads fewer = *this;
    fewer.count_ = std::clamp<std::size_t>(rows / rows_for_a_thread, 1, count_);
    return fewer;
  }

  /// Calls task(0), ..., task(tasks - 1). If some throw, one of their exceptions is rethrown.
  template <class Task>
  void for_each(std::size_t tasks, const Task& task) const {
    if (count_ > 1 && tasks > 1) return run_((std::min)(count_, tasks), tasks, std::cref(task));
    for (std::size_t i = 0; i < tasks; ++i) task(i);
  }

  /// Calls task(begin, end) on one equal part of [0, size) for each thread.
  template <class Task>
  void for_each_part(std::size_t size, const Task& task) const {
    for_each(count_, [&](std::size_t i) { task(i * size / count_, (i + 1) * size / count_); });
  }

 private:
  using AnyTask = std::function<void(std::size_t)>;

  static constexpr unsigned most_threads = 64;
  static constexpr std::size_t rows_for_a_thread = std::size_t{1} << 15U;

  static void run_on_threads(std::size_t count, std::size_t tasks, const AnyTask& task) {
    std::atomic<std::size_t> next{0};
    std::vector<std::exception_ptr> errors(count);
    const auto work = [&](std::size_t worker) {
      try {
        for (std::size_t i = next++; i < tasks; i = next++) task(i);
      } catch (...) {
        errors[worker] = std::current_exception();
      }
    };
    std::vector<std::thread> helpers;
    helpers.reserve(count);
    try {
      for (std::size_t worker = 1; worker < count; ++worker) helpers.emplace_back(work, worker);
    } catch (const std::system_error&) {  // NOLINT(*-empty-catch): fewer threads do the same work
    }
    work(0);
    for (std::thread& helper : helpers) helper.join();
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
  }

  std::size_t count_ = 1;
  void (*run_)(std::size_t, std::size_t, const AnyTask&) = nullptr;
};

namespace detail {

inline void require_finite(const char* name, Values values, const Threads& threads) {
  std::atomic<bool> is_fine{values.size() <= max_rows};
  threads.for_each_part(is_fine ? values.size() : 0, [&](std::size_t begin, std::size_t end) {
    if (!are_finite({values.begin() + begin, end - begin})) is_fine = false;
  });
  if (!is_fine) require_finite(name, values);
}

}  // namespace detail
}  // namespace isobandit
