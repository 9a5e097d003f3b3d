#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "kernels/posterior/marginals.hpp"
#include "kernels/posterior/mean_table.hpp"
#include "kernels/posterior/quantile_table.hpp"

namespace isobandit::bindings {
namespace {

using detail::LevelTable;
using Table = ArrayOf<float>;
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
        detail::quantile_noise(rows, tau, {sparsity, prior_rows, blur, {run_rows, runs}});
    return detail::quantile_table(rows, heights, tau, noise);
  }));
}

Table mean_table(const Array& y, const std::optional<Array>& weights, Starts starts,
                 const Array& levels, detail::Family family, double dispersion, double prior_weight,
                 double cap, std::size_t run_rows, std::size_t runs) {
  const detail::CellRows rows = cell_rows(y, weights, std::move(starts));
  return to_table(without_gil([&, heights = view(levels)] {
    const auto noise =
        detail::dispersions(rows, family, {dispersion, prior_weight, cap, {run_rows, runs}});
    return detail::mean_table(rows, heights, family, noise);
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
      return detail::level_marginals(std::move(table), places, priors, log_weights, temper, memory);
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
      detail::rank_arms(rows, levels, standings.data());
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
      .def(py::init([](double temper) { return Chains{{}, {}, temper}; }), "temper"_a)
      .def(
          "add",
          [](Chains& chains, double log_weight, const Array& slopes, const Array& chances,
             double bends, double turns, double jumps, double jump_size, double restarts) {
            chains.log_weights.push_back(log_weight);
            chains.priors.push_back(
                {to_vector(slopes), to_vector(chances), bends, turns, jumps, jump_size, restarts});
          },
          py::kw_only(), "log_weight"_a, "slopes"_a, "chances"_a, "bends"_a, "turns"_a, "jumps"_a,
          "jump_size"_a, "restarts"_a)
      .def("marginals", &Chains::marginals, "logs"_a, "positions"_a);
  py::enum_<detail::Family>(module, "Family")
      .value("BINOMIAL", detail::Family::binomial)
      .value("GAMMA", detail::Family::gamma)
      .value("GAUSSIAN", detail::Family::gaussian);
  module.def("quantile_table", &quantile_table, "y"_a, py::kw_only(), "weights"_a, "starts"_a,
             "levels"_a, "tau"_a, "sparsity"_a, "prior_rows"_a, "blur"_a, "run_rows"_a, "runs"_a);
  module.def("mean_table", &mean_table, "y"_a, py::kw_only(), "weights"_a, "starts"_a, "levels"_a,
             "family"_a, "dispersion"_a, "prior_weight"_a, "cap"_a, "run_rows"_a, "runs"_a);
  module.def("rank_arms", &rank_arms, "marginals"_a);
}

}  // namespace isobandit::bindings
