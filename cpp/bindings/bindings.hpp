#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "isobandit/isobandit.hpp"

namespace isobandit::bindings {

namespace py = pybind11;
using py::literals::operator""_a;

template <class Number>
using ArrayOf = py::array_t<Number, py::array::c_style | py::array::forcecast>;
using Array = ArrayOf<double>;
using Limits = std::optional<std::pair<double, double>>;  ///< Of a mean's outcomes.

inline std::size_t extent(const py::array& array, py::ssize_t axis) {
  return static_cast<std::size_t>(array.shape(axis));
}

/// The number of rows, each of which has `width` entries if that is not 0.
inline std::size_t rows_of_width(const py::array& table, std::size_t width) {
  if (table.ndim() != 2 || (width > 0 && extent(table, 1) != width)) {
    detail::refuse("each row must have ", width, " entries");
  }
  return extent(table, 0);
}

/// Take views while holding the GIL, and release it only afterwards.
inline Values view(const Array& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

/// The core reads an empty view as "no weights", which an empty array does not mean.
inline Values view_weights(const std::optional<Array>& weights, Values y) {
  if (!weights) return {};
  detail::require_same_length("weights", view(*weights), y);
  return view(*weights);
}

template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release released;
  return work();
}

template <class Work>
void vectorised(const Work& work) {
  without_gil([&] { detail::on_wide_vectors(work); });
}

inline Array to_array(const std::vector<double>& values) {
  return Array(static_cast<py::ssize_t>(values.size()), values.data());
}

template <class Number>
std::vector<Number> to_vector(const ArrayOf<Number>& array) {
  return std::vector<Number>(array.data(), array.data() + array.size());
}

/// `function` of each entry of `x`, in order.
template <class Function>
auto map_array(const Array& x, Function function) {
  py::array_t<decltype(function(0.0))> results(x.size());
  without_gil([&, xs = view(x), out = results.mutable_data()]() {
    for (std::size_t i = 0; i < xs.size(); ++i) out[i] = function(xs[i]);
  });
  return results;
}

template <class AnyBand>
py::class_<AnyBand> bind_band(py::module_& module, const char* name) {
  return py::class_<AnyBand>(module, name)
      .def_readonly("fit", &AnyBand::fit)
      .def_readonly("lower", &AnyBand::lower)
      .def_readonly("upper", &AnyBand::upper)
      .def("mean_width", &AnyBand::mean_width, "lo"_a, "hi"_a)
      .def("crossing", &AnyBand::crossing)
      .def("crosses", &AnyBand::crosses)
      .def("above", &AnyBand::above, "level"_a)
      .def("below", &AnyBand::below, "level"_a);
}

void bind_steps(py::module_& module);
void bind_sets(py::module_& module);
void bind_fits(py::module_& module);
void bind_bands(py::module_& module);
void bind_curves(py::module_& module);
void bind_surfaces(py::module_& module);
void bind_comparisons(py::module_& module);
void bind_changes(py::module_& module);
void bind_processes(py::module_& module);
void bind_features(py::module_& module);
void bind_rules(py::module_& module);
void bind_posterior(py::module_& module);

}  // namespace isobandit::bindings
