#include "bindings.hpp"
#include "kernels/changes/find_change.hpp"

namespace isobandit::bindings {
namespace {

detail::Change find_change(const Array& x, const Array& y, const Array& times, double after,
                           double margin, double wariness, double slack) {
  const detail::TimedRows rows{view(x), view(y), view(times)};
  detail::require_same_length("x", rows.x, rows.y);
  detail::require_same_length("times", rows.times, rows.y);
  return without_gil([&] { return detail::find_change(rows, {after, margin, wariness, slack}); });
}

}  // namespace

void bind_changes(py::module_& module) {
  py::class_<detail::Change>(module, "Change")
      .def_readonly("time", &detail::Change::time)
      .def_readonly("evidence", &detail::Change::evidence)
      .def_readonly("rise", &detail::Change::rise)
      .def_readonly("fall", &detail::Change::fall);
  module.def("find_change", &find_change, "x"_a, "y"_a, "times"_a, py::kw_only(), "after"_a,
             "margin"_a, "wariness"_a, "slack"_a);
}

}  // namespace isobandit::bindings
