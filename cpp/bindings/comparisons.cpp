#include <optional>
#include <utility>

#include "bindings.hpp"

namespace isobandit::bindings {

void bind_comparisons(py::module_& module) {
  using Pair = std::optional<std::pair<double, double>>;
  py::class_<Goal>(module, "Goal").def(py::init([](double tau, bool maximize, const Pair& range) {
    Goal goal{tau, maximize};
    if (range) goal.mean_in = Range(range->first, range->second);
    return goal;
  }));
  py::class_<Contender>(module, "Contender")
      .def(py::init([](const Array& x, const Array& y, bool increasing, const Goal& goal) {
        return without_gil([&, xs = view(x), ys = view(y)] {
          return optimised().contender(xs, ys, increasing, goal);
        });
      }));
  py::class_<DirectTest>(module, "DirectTest")
      .def(py::init<>())
      .def("add_grid", [](DirectTest& test, const Array& edges,
                          double weight) { test.add_grid(to_vector(edges), weight); })
      .def("beats", optimised().beats, py::call_guard<py::gil_scoped_release>());

  module.def("advantage", [](const Array& xa, const Array& ya, bool a_rises, const Array& xb,
                             const Array& yb, bool b_rises, double tau, double alpha) {
    const ArmRows a{view(xa), view(ya), a_rises};
    const ArmRows b{view(xb), view(yb), b_rises};
    return without_gil([&] { return optimised().advantage(a, b, tau, alpha); });
  });
  module.def("quantile_advantage", [](const Array& a, const Array& b, double tau, double alpha) {
    return without_gil([&, as = view(a), bs = view(b)] {
      return optimised().quantile_advantage(as, bs, tau, alpha);
    });
  });
}

}  // namespace isobandit::bindings
