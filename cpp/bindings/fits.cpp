#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "kernels/rows/merge_rows.hpp"

namespace isobandit::bindings {
namespace {

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const detail::Kernels& kernels : detail::available_kernels())
    names.emplace_back(kernels.name);
  return names;
}

/// Tests and benchmarks force a path by name; "heap" is the plain dynamic program.
const detail::Kernels* kernels_named(const std::optional<std::string>& name) {
  if (!name) return &detail::best_kernels();
  if (*name == "heap") return nullptr;
  for (const detail::Kernels& kernels : detail::available_kernels()) {
    if (*name == kernels.name) return &kernels;
  }
  detail::refuse("this CPU has no instruction set named ", *name);
}

template <class Fit>
Array fit_sequence(const Array& y, const std::optional<Array>& weights, const Fit& fit) {
  const Values rows = view(y);
  const Values row_weights = view_weights(weights, rows);
  Array result(y.size());
  without_gil([&, out = result.mutable_data()] { fit(rows, row_weights, out); });
  return result;
}

Array quantile(const Array& y, double tau, const Shape& shape, const std::optional<Array>& weights,
               const std::optional<std::string>& path, int threads) {
  return fit_sequence(y, weights, [&](Values rows, Values row_weights, double* out) {
    detail::quantile_fit(rows, tau, shape, row_weights, out, kernels_named(path), Threads(threads));
  });
}

Array mean(const Array& y, const Shape& shape, const std::optional<Array>& weights) {
  return fit_sequence(y, weights, [&](Values rows, Values row_weights, double* out) {
    detail::mean_fit(rows, shape, row_weights, out);
  });
}

std::vector<StepFunction> quantile_curves(const Array& x, const Array& y, const Array& taus,
                                          const Shape& shape, const std::optional<Array>& weights,
                                          int threads) {
  return without_gil([&, xs = view(x), ys = view(y), levels = view(taus),
                      row_weights = view_weights(weights, view(y))] {
    return fit_quantiles(xs, ys, levels, shape, row_weights, Threads(threads));
  });
}

StepFunction mean_curve(const Array& x, const Array& y, const Shape& shape,
                        const std::optional<Array>& weights) {
  return without_gil([&, xs = view(x), ys = view(y), row_weights = view_weights(weights, view(y))] {
    return fit_mean(xs, ys, shape, row_weights);
  });
}

/// Sorted rows and new ones, each of shape (2 or 3, rows): x, y and perhaps times.
Array merged_rows(const Array& sorted, const Array& recent, bool increasing) {
  const auto columns = static_cast<std::size_t>(sorted.shape(0));
  const auto old_size = static_cast<std::size_t>(sorted.shape(1));
  const auto new_size = static_cast<std::size_t>(recent.shape(1));
  Array result(std::vector<std::size_t>{columns, old_size + new_size});
  without_gil([&, old = sorted.data(), given = recent.data(), out = result.mutable_data()] {
    const Values times = columns > 2 ? Values(given + (2 * new_size), new_size) : Values();
    detail::merge_rows(old, old_size, {given, new_size}, {given + new_size, new_size}, times,
                       increasing, out);
  });
  return result;
}

/// Sorted rows of x, y and times, with another y.
Array rows_with_rewards(const Array& x, const Array& y, const Array& times) {
  detail::require_same_length("x", view(x), view(y));
  detail::require_same_length("times", view(times), view(y));
  const std::size_t size = view(y).size();
  Array result(std::vector<std::size_t>{3, size});
  without_gil([&, xs = view(x), ys = view(y), at = view(times), out = result.mutable_data()] {
    double* const rewards = std::copy(xs.begin(), xs.end(), out);
    double* const tags = std::copy(ys.begin(), ys.end(), rewards);
    std::copy(at.begin(), at.end(), tags);
    detail::sort_ties(xs, rewards, tags);
  });
  return result;
}

}  // namespace

void bind_fits(py::module_& module) {
  py::class_<Shape>(module, "Shape")
      .def(py::init([](bool increasing, double lower, double upper) {
             return Shape{increasing, {lower, upper}};
           }),
           "increasing"_a, "lower"_a, "upper"_a);
  module.def(
      "require_valid_bounds",
      [](double lower, double upper) { detail::require_valid({lower, upper}); }, "lower"_a,
      "upper"_a);
  module.def("instruction_sets", &instruction_sets);
  module.def("isotonic_quantile", &quantile, "y"_a, py::kw_only(), "tau"_a, "shape"_a,
             "weights"_a = py::none(), "path"_a = py::none(), "threads"_a = 1);
  module.def("isotonic_mean", &mean, "y"_a, py::kw_only(), "shape"_a, "weights"_a);
  module.def("fit_quantiles", &quantile_curves, "x"_a, "y"_a, py::kw_only(), "taus"_a, "shape"_a,
             "weights"_a, "threads"_a);
  module.def("fit_mean", &mean_curve, "x"_a, "y"_a, py::kw_only(), "shape"_a, "weights"_a);
  module.def("rows_with_rewards", &rows_with_rewards, "x"_a, "y"_a, "times"_a);
  module.def("merged_rows", &merged_rows, "rows"_a, "recent"_a, py::kw_only(), "increasing"_a);
}

}  // namespace isobandit::bindings
