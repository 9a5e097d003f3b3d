#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "isobandit/values.hpp"

namespace isobandit::detail {

/// A number for each cell of contexts and each level that a curve may take there.
class LevelTable {
 public:
  LevelTable(std::size_t cells, std::size_t levels) : levels_(levels), entries_(cells * levels) {}

  [[nodiscard]] std::size_t cells() const { return entries_.size() / levels_; }
  [[nodiscard]] std::size_t levels() const { return levels_; }
  float* operator[](std::size_t cell) { return &entries_[cell * levels_]; }
  const float* operator[](std::size_t cell) const { return &entries_[cell * levels_]; }

  /// Stores a cell's log-likelihoods less their maximum, so that floats keep the digits that count.
  void set_relative(std::size_t cell, const std::vector<double>& logs) {
    const double best = *std::max_element(logs.begin(), logs.end());
    std::transform(logs.begin(), logs.end(), (*this)[cell], [best](double log) {
      constexpr double lowest = -1e30;  // It fits in a float.
      return static_cast<float>((std::max)(log - best, lowest));
    });
  }

 private:
  std::size_t levels_;
  std::vector<float> entries_;
};

/// One arm's rewards, in the order in which its curve rises, and tied contexts by falling reward.
struct CellRows {
  Values y;
  Values weights;                   ///< None means unit weights.
  std::vector<std::size_t> starts;  ///< Cell g holds the rows [starts[g], starts[g + 1]).

  [[nodiscard]] std::size_t cells() const { return starts.size() - 1; }
  [[nodiscard]] double weight(std::size_t row) const { return weights.empty() ? 1 : weights[row]; }
};

/// Noise may change along the contexts, so it is gauged apart in a few runs of equally many rows.
struct NoiseRuns {
  std::size_t least_rows;
  std::size_t most;

  [[nodiscard]] std::size_t count(std::size_t rows) const {
    return std::clamp<std::size_t>(rows / least_rows, 1, most);
  }

  /// The run that holds the middle of a cell that has rows.
  static std::size_t of_cell(const CellRows& rows, std::size_t cell, std::size_t runs) {
    return (rows.starts[cell] + rows.starts[cell + 1] - 1) / 2 * runs / rows.y.size();
  }
};

}  // namespace isobandit::detail
