#pragma once

#include <cstddef>
#include <vector>

#include "isobandit/step_function.hpp"

namespace isobandit::detail {

inline constexpr std::size_t most_covariates = 10;

/// A monotone guess: link(the sum of each coordinate's term).
struct Guide {
  std::vector<StepFunction> terms;
  StepFunction link;

  [[nodiscard]] double index(const double* at) const {
    double sum = 0;
    for (std::size_t a = 0; a < terms.size(); ++a) sum += terms[a](at[a]);
    return sum;
  }
};

}  // namespace isobandit::detail
