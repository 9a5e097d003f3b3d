#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstddef>
#include <optional>
#include <vector>

#include "isobandit/isobandit.hpp"

namespace isobandit::bindings {

namespace py = pybind11;
using py::literals::operator""_a;

template <class Number>
using ArrayOf = py::array_t<Number, py::array::c_style | py::array::forcecast>;
using Array = ArrayOf<double>;

inline std::size_t extent(const py::array& array, py::ssize_t axis) {
  return static_cast<std::size_t>(array.shape(axis));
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
  return {array.data(), array.data() + array.size()};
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

void bind_steps(py::module_& module);
void bind_sets(py::module_& module);
void bind_fits(py::module_& module);
void bind_bands(py::module_& module);
void bind_comparisons(py::module_& module);
void bind_changes(py::module_& module);
void bind_features(py::module_& module);
void bind_rules(py::module_& module);
void bind_posterior(py::module_& module);

}  // namespace isobandit::bindings
