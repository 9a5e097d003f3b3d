#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "isobandit/fit_quantile.hpp"
#include "isobandit/isotonic_mean.hpp"
#include "isobandit/isotonic_quantile.hpp"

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
  double* out = result.mutable_data();
  {
    const py::gil_scoped_release released;
    fit(rows, row_weights, out);
  }
  return result;
}

Array quantile(const Array& y, double tau, const Shape& shape, const std::optional<Array>& weights,
               const std::optional<std::string>& path) {
  return fit_sequence(y, weights, [&](Values rows, Values row_weights, double* out) {
    detail::quantile_fit(rows, tau, shape, row_weights, out, kernels_named(path));
  });
}

Array mean(const Array& y, const Shape& shape, const std::optional<Array>& weights) {
  return fit_sequence(y, weights, [&](Values rows, Values row_weights, double* out) {
    detail::mean_fit(rows, shape, row_weights, out);
  });
}

StepFunction curve(const Array& x, const Array& y, double tau, const Shape& shape,
                   const std::optional<Array>& weights) {
  const Values xs = view(x);
  const Values ys = view(y);
  const Values row_weights = view_weights(weights, ys);
  const py::gil_scoped_release released;
  return fit_quantile(xs, ys, tau, shape, row_weights);
}

std::pair<Array, Array> sorted_rows(const Array& x, const Array& y) {
  const Values xs = view(x);
  const Values ys = view(y);
  const detail::Design design = [&] {
    const py::gil_scoped_release released;
    return detail::Design(xs, ys, {});
  }();
  return {to_array(design.x), to_array(design.y)};
}

}  // namespace

void bind_fits(py::module_& module) {
  py::class_<Shape>(module, "Shape").def(py::init([](bool increasing, double lower, double upper) {
    detail::require_valid({lower, upper});
    return Shape{increasing, {lower, upper}};
  }));
  module.def("instruction_sets", &instruction_sets);
  module.def("isotonic_quantile", &quantile, py::arg("y"), py::arg("tau"), py::arg("shape"),
             py::arg("weights") = py::none(), py::arg("path") = py::none());
  module.def("isotonic_mean", &mean);
  module.def("fit_quantile", &curve);
  module.def("sorted_rows", &sorted_rows);
}

}  // namespace isobandit::bindings
