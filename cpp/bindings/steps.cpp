#include <algorithm>
#include <cstddef>

#include "bindings.hpp"

namespace isobandit::bindings {
namespace {

py::array_t<double> evaluate(const StepFunction& f, const Array& x) {
  if (!std::is_sorted(view(x).begin(), view(x).end())) {
    return map_array(x, [&f](double value) { return f(value); });
  }
  // For points in order, the last one's piece spares a search.
  return map_array(x, [&f, piece = std::size_t{0}](double value) mutable {
    if (f.end_of(piece).is_left_of(value)) piece = f.piece_at(value);
    return f.values()[piece];
  });
}

}  // namespace

void bind_steps(py::module_& module) {
  py::class_<StepFunction>(module, "StepFunction")
      .def(py::init([](const Array& knots, const Array& values, bool right_continuous) {
             return StepFunction(to_vector(knots), to_vector(values), right_continuous);
           }),
           "knots"_a, "values"_a, "right_continuous"_a)
      .def("knots", [](const StepFunction& f) { return to_array(f.knots()); })
      .def("values", [](const StepFunction& f) { return to_array(f.values()); })
      .def("right_continuous", &StepFunction::right_continuous)
      .def("at", &evaluate, "x"_a);
}

}  // namespace isobandit::bindings
