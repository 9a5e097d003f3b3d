#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "bindings.hpp"
#include "kernels/rules/cost_histogram.hpp"
#include "kernels/rules/cuts.hpp"

namespace isobandit::bindings {
namespace {

using Offsets = ArrayOf<std::int64_t>;  ///< Of each feature's bins among all, and then their end.

std::size_t start_of(const Offsets& starts, std::size_t feature) {
  return static_cast<std::size_t>(starts.data()[feature]);
}

ArrayOf<std::uint8_t> bin_rows(const Array& table, const std::vector<std::vector<double>>& edges) {
  const std::size_t rows = rows_of_width(table, edges.size());
  ArrayOf<std::uint8_t> bins({rows, edges.size()});
  vectorised([&, in = table.data(), out = bins.mutable_data()] {
    detail::bin_rows(in, rows, edges, out);
  });
  return bins;
}

/// Of shape (all bins, columns of costs). Rows and bins must be in range.
Array cost_histogram(const ArrayOf<std::uint8_t>& bins, const Array& costs,
                     const ArrayOf<std::int64_t>& rows, const Offsets& starts) {
  const detail::BinnedCosts table{bins.data(), extent(bins, 1), costs.data(), extent(costs, 1)};
  if (extent(starts, 0) != table.features + 1) detail::refuse("each feature needs its start");
  Array sums({start_of(starts, table.features), table.columns});
  std::fill_n(sums.mutable_data(), sums.size(), 0.0);
  vectorised([&, chosen = rows.data(), size = extent(rows, 0), first = starts.data(),
              out = sums.mutable_data()] { detail::add_costs(table, chosen, size, first, out); });
  return sums;
}

detail::Cut best_cut(const Array& sums, const Offsets& starts, const ArrayOf<bool>& is_category,
                     double least_rows, double least_category) {
  const std::size_t features = extent(is_category, 0);
  if (features == 0 || extent(starts, 0) != features + 1 ||
      start_of(starts, features) != extent(sums, 0) || extent(sums, 1) < 2) {
    detail::refuse("the sums do not fit the features");
  }
  std::vector<detail::Bins> bins;
  for (std::size_t j = 0; j < features; ++j) {
    const std::size_t count = start_of(starts, j + 1) - start_of(starts, j);
    bins.push_back({sums.data(start_of(starts, j), 0), count, extent(sums, 1) - 1});
  }
  detail::CutSearch search(bins.front(), least_rows, least_category);
  vectorised([&, flags = is_category.data()] {
    for (std::size_t j = 0; j < features; ++j) {
      if (flags[j]) {
        search.try_categories(j, bins[j]);
      } else {
        search.try_numbers(j, bins[j]);
      }
    }
  });
  return search.best();
}

}  // namespace

void bind_rules(py::module_& module) {
  py::class_<detail::Cut>(module, "Cut")
      .def_readonly("saving", &detail::Cut::saving)
      .def_readonly("feature", &detail::Cut::feature)
      .def_readonly("is_low", &detail::Cut::is_low);
  module.def("bin_rows", &bin_rows, "table"_a, "edges"_a);
  module.def("cost_histogram", &cost_histogram, "bins"_a, "costs"_a, py::kw_only(), "rows"_a,
             "starts"_a);
  module.def("best_cut", &best_cut, "sums"_a, py::kw_only(), "starts"_a, "is_category"_a,
             "least_rows"_a, "least_category"_a);
}

}  // namespace isobandit::bindings
