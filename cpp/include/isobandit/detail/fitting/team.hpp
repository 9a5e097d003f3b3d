#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <thread>

#include "isobandit/threads.hpp"

namespace isobandit::detail {

/// Threads that stay awake between jobs, for jobs that are shorter than starting a thread.
class Team {
 public:
  /// Calls lead(team) on one thread, while the others wait for its jobs.
  template <class Leader>
  static void gather(const Threads& threads, const Leader& lead) {
    Team team(threads.count());
    threads.for_each(threads.count(), [&](std::size_t member) {
      if (member > 0) return team.help();
      try {
        lead(team);
      } catch (...) {
        team.is_dismissed_ = true;
        throw;
      }
      team.is_dismissed_ = true;
    });
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  /// As `Threads::for_each`. Only the leader calls it.
  template <class Task>
  void for_each(std::size_t tasks, const Task& task) {
    Job job{std::cref(task), tasks};
    job_ = &job;
    job.work();
    job_ = nullptr;
    while (visitors_ > 0) std::this_thread::yield();
    if (job.error) std::rethrow_exception(job.error);
  }

 private:
  struct Job {
    std::function<void(std::size_t)> task;
    std::size_t tasks;
    std::atomic<std::size_t> next{0};
    std::atomic<bool> has_failed{false};
    std::exception_ptr error = {};

    void work() noexcept {
      try {
        for (std::size_t i = next++; i < tasks; i = next++) task(i);
      } catch (...) {
        if (!has_failed.exchange(true)) error = std::current_exception();
      }
    }
  };

  explicit Team(std::size_t size) : size_(size) {}

  void help() {
    for (; !is_dismissed_; std::this_thread::yield()) {
      if (job_ == nullptr) continue;
      ++visitors_;  // The job outlives its visitors.
      if (Job* job = job_) job->work();
      --visitors_;
    }
  }

  std::size_t size_;
  std::atomic<Job*> job_{nullptr};
  std::atomic<int> visitors_{0};
  std::atomic<bool> is_dismissed_{false};
};

}  // namespace isobandit::detail
