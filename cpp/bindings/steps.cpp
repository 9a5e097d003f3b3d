#include "bindings.hpp"

namespace isobandit::bindings {

void bind_steps(py::module_& module) {
  py::class_<StepFunction>(module, "StepFunction")
      .def(py::init([](const Array& knots, const Array& values, bool right_continuous) {
        return StepFunction(to_vector(knots), to_vector(values), right_continuous);
      }))
      .def("knots", [](const StepFunction& f) { return to_array(f.knots()); })
      .def("values", [](const StepFunction& f) { return to_array(f.values()); })
      .def("right_continuous", &StepFunction::right_continuous)
      .def("at", [](const StepFunction& f, const Array& x) {
        return map_array(optimised().evaluate, f, x);
      });
}

}  // namespace isobandit::bindings
