#include <tuple>
#include <vector>

#include "bindings.hpp"

namespace isobandit::bindings {
namespace {

using Parts = std::vector<std::tuple<double, double, bool, bool>>;

IntervalSet from_parts(const Parts& parts) {
  std::vector<Interval> intervals;
  for (const auto& [lower, upper, lower_closed, upper_closed] : parts) {
    intervals.push_back({lower, upper, lower_closed, upper_closed});
  }
  return IntervalSet(intervals);
}

Parts to_parts(const IntervalSet& set) {
  Parts parts;
  for (const Interval& part : set.intervals()) {
    parts.emplace_back(part.lower, part.upper, part.lower_closed, part.upper_closed);
  }
  return parts;
}

}  // namespace

void bind_sets(py::module_& module) {
  py::class_<IntervalSet>(module, "IntervalSet")
      .def(py::init(&from_parts), "parts"_a)
      .def("intervals", &to_parts)
      .def("length", &IntervalSet::length)
      .def("empty", &IntervalSet::empty)
      .def(
          "contains",
          [](const IntervalSet& set, const Array& x) {
            return map_array(x, [&](double value) { return set.contains(value); });
          },
          "x"_a)
      .def("__or__", [](const IntervalSet& a, const IntervalSet& b) { return a | b; })
      .def("__and__", [](const IntervalSet& a, const IntervalSet& b) { return a & b; })
      .def("__sub__", [](const IntervalSet& a, const IntervalSet& b) { return a - b; })
      .def("__invert__", [](const IntervalSet& set) { return ~set; });
}

}  // namespace isobandit::bindings
