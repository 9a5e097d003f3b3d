#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "bindings.hpp"

namespace isobandit::bindings {
namespace {

using detail::LevelTable;
using Table = py::array_t<float, py::array::c_style | py::array::forcecast>;
using Starts = std::vector<std::size_t>;

detail::CellRows cell_rows(const Array& y, const std::optional<Array>& weights, Starts starts) {
  if (starts.size() < 2 || !std::is_sorted(starts.begin(), starts.end()) ||
      starts.back() != view(y).size()) {
    detail::refuse("starts must rise to the number of rows");
  }
  return {view(y), view_weights(weights, view(y)), std::move(starts)};
}

Table to_table(const LevelTable& table) { return Table({table.cells(), table.levels()}, table[0]); }

Table quantile_table(const Array& y, const std::optional<Array>& weights, Starts starts,
                     const Array& levels, double tau, double sparsity, double prior_rows,
                     double blur, std::size_t run_rows, std::size_t runs) {
  const detail::CellRows rows = cell_rows(y, weights, std::move(starts));
  return to_table(without_gil([&, heights = view(levels)] {
    const auto noise =
        optimised().quantile_noise(rows, tau, {sparsity, prior_rows, blur, {run_rows, runs}});
    return optimised().quantile_table(rows, heights, tau, noise);
  }));
}

Table mean_table(const Array& y, const std::optional<Array>& weights, Starts starts,
                 const Array& levels, int family_index, double dispersion, double prior_weight,
                 double cap, std::size_t run_rows, std::size_t runs) {
  const detail::CellRows rows = cell_rows(y, weights, std::move(starts));
  const auto family = static_cast<detail::Family>(family_index);
  return to_table(without_gil([&, heights = view(levels)] {
    const auto noise =
        optimised().dispersions(rows, family, {dispersion, prior_weight, cap, {run_rows, runs}});
    return optimised().mean_table(rows, heights, family, noise);
  }));
}

/// Priors, with scratch memory that the arms of one refit share.
struct Chains {
  std::vector<detail::ChainPrior> priors;
  std::vector<double> log_weights;
  double temper;
  std::vector<float> memory = {};

  Table marginals(const Table& logs, const Array& positions) {
    LevelTable table(view(positions).size(), static_cast<std::size_t>(logs.shape(1)));
    if (logs.shape(0) != positions.size()) detail::refuse("each cell needs one position");
    std::copy_n(logs.data(), logs.size(), table[0]);
    return to_table(without_gil([&, places = view(positions)] {
      return optimised().level_marginals(std::move(table), places, priors, log_weights, temper,
                                         memory);
    }));
  }
};

/// From marginals of shape (arms, cells, levels) to standings of shape (3, cells, arms).
Array rank_arms(const Table& marginals) {
  const auto arms = static_cast<std::size_t>(marginals.shape(0));
  const auto cells = static_cast<std::size_t>(marginals.shape(1));
  const auto levels = static_cast<std::size_t>(marginals.shape(2));
  Array result(std::vector<std::size_t>{3, cells, arms});
  without_gil([&, in = marginals.data(), out = result.mutable_data()] {
    std::vector<const float*> rows(arms);
    std::vector<detail::Standing> standings(arms);
    for (std::size_t cell = 0; cell < cells; ++cell) {
      for (std::size_t a = 0; a < arms; ++a) rows[a] = in + (((a * cells) + cell) * levels);
      optimised().rank_arms(rows, levels, standings.data());
      for (std::size_t a = 0; a < arms; ++a) {
        out[(cell * arms) + a] = standings[a].chance_of_leading;
        out[((cells + cell) * arms) + a] = standings[a].mean;
        out[(((2 * cells) + cell) * arms) + a] = standings[a].spread;
      }
    }
  });
  return result;
}

}  // namespace

void bind_posterior(py::module_& module) {
  py::class_<Chains>(module, "Chains")
      .def(py::init([](double temper) { return Chains{{}, {}, temper}; }))
      .def("add",
           [](Chains& chains, double log_weight, const Array& slopes, const Array& chances,
              double bends, double turns, double jumps, double jump_size, double restarts) {
             chains.log_weights.push_back(log_weight);
             chains.priors.push_back(
                 {to_vector(slopes), to_vector(chances), bends, turns, jumps, jump_size, restarts});
           })
      .def("marginals", &Chains::marginals);
  module.def("quantile_table", &quantile_table);
  module.def("mean_table", &mean_table);
  module.def("rank_arms", &rank_arms);
}

}  // namespace isobandit::bindings
