#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>

#include "isobandit/step_function.hpp"
#include "isobandit/threads.hpp"

namespace isobandit::detail {

enum class Side : std::uint8_t { lower, upper };

/// The three curves of a band.
struct Curves {
  StepFunction fit;
  StepFunction lower;
  StepFunction upper;
};

/// Builds them side by side. On one thread the upper curve comes last, so it may use up the rows.
template <class Fit, class SideOf>
Curves build_curves(const Threads& threads, const Fit& fit, const SideOf& side_of) {
  const StepFunction blank({}, {0});
  Curves curves{blank, blank, blank};
  using Task = std::function<void()>;
  const Task fitting = [&] { curves.fit = fit(); };
  const Task lower = [&] { curves.lower = side_of(Side::lower); };
  const Task upper = [&] { curves.upper = side_of(Side::upper); };
  // On several threads the upper curve comes first, since it takes the longest.
  const auto tasks = threads.count() == 1 ? std::array{&lower, &fitting, &upper}
                                          : std::array{&upper, &lower, &fitting};
  threads.for_each(tasks.size(), [&](std::size_t i) { (*tasks[i])(); });
  return curves;
}

}  // namespace isobandit::detail
