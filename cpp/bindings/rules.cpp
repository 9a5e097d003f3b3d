#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bindings.hpp"
#include "kernels/rules/cost_histogram.hpp"

namespace isobandit::bindings {
namespace {

ArrayOf<std::uint8_t> bin_rows(const Array& table, const std::vector<std::vector<double>>& edges,
                               std::uint8_t unknown) {
  if (extent(table, 1) != edges.size()) detail::refuse("each feature needs its edges");
  const std::size_t rows = extent(table, 0);
  ArrayOf<std::uint8_t> bins({rows, edges.size()});
  vectorised([&, in = table.data(), out = bins.mutable_data()] {
    detail::bin_rows(in, rows, edges, unknown, out);
  });
  return bins;
}

/// Of shape (features, `count` bins, columns of costs). Rows and bins must be in range.
Array cost_histogram(const ArrayOf<std::uint8_t>& bins, const Array& costs,
                     const ArrayOf<std::int64_t>& rows, std::size_t count) {
  const detail::BinnedCosts table{bins.data(), extent(bins, 1), costs.data(), extent(costs, 1)};
  Array sums({table.features, count, table.columns});
  std::fill_n(sums.mutable_data(), sums.size(), 0.0);
  without_gil([&, chosen = rows.data(), size = extent(rows, 0), out = sums.mutable_data()] {
    detail::add_costs(table, chosen, size, count, out);
  });
  return sums;
}

}  // namespace

void bind_rules(py::module_& module) {
  module.def("bin_rows", &bin_rows, "table"_a, py::kw_only(), "edges"_a, "unknown"_a);
  module.def("cost_histogram", &cost_histogram, "bins"_a, "costs"_a, py::kw_only(), "rows"_a,
             "count"_a);
}

}  // namespace isobandit::bindings
