#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "bindings.hpp"
#include "kernels/changes/find_change.hpp"
#include "kernels/changes/spells.hpp"
#include "kernels/changes/two_way.hpp"

namespace isobandit::bindings {
namespace {

using detail::Timeline;
using detail::TwoWayTable;

detail::TimedRows timed_rows(const Array& x, const Array& y, const Array& times) {
  const detail::TimedRows rows{view(x), view(y), view(times)};
  detail::require_same_length("x", rows.x, rows.y);
  detail::require_same_length("times", rows.times, rows.y);
  return rows;
}

detail::Change find_change(const Array& x, const Array& y, const Array& times, double after,
                           double margin, double inflation, double slack) {
  const detail::TimedRows rows = timed_rows(x, y, times);
  return without_gil([&] { return detail::find_change(rows, {after, margin, inflation, slack}); });
}

void add_arm(Timeline& timeline, const Array& x, const Array& y, const Array& times, double after) {
  const detail::TimedRows rows = timed_rows(x, y, times);
  without_gil([&] { timeline.add(rows, after); });
}

detail::Spells best_spells(const Timeline& timeline, double toll, const Array& known) {
  return without_gil([&, cuts = view(known)] { return timeline.best_spells(toll, cuts); });
}

TwoWayTable two_way_table(const Array& times, const std::vector<std::size_t>& sizes,
                          const Array& cuts) {
  if (std::accumulate(sizes.begin(), sizes.end(), std::size_t{0}) != view(times).size()) {
    detail::refuse("sizes must sum to the number of rows");
  }
  return without_gil(
      [&, at = view(times), ends = view(cuts)] { return TwoWayTable(at, sizes, ends); });
}

/// Binds a method that reads a value for each of the table's rows.
template <std::vector<double> (TwoWayTable::*summary)(Values) const>
Array summarise(const TwoWayTable& table, const Array& values) {
  if (view(values).size() != table.spells().size()) detail::refuse("each row needs one value");
  return to_array(without_gil([&, rows = view(values)] { return (table.*summary)(rows); }));
}

ArrayOf<py::ssize_t> spells_of(const TwoWayTable& table) {
  ArrayOf<py::ssize_t> spells(static_cast<py::ssize_t>(table.spells().size()));
  std::copy(table.spells().begin(), table.spells().end(), spells.mutable_data());
  return spells;
}

/// For each time, the value of its spell.
py::array_t<double> by_spell(const Array& times, const Array& cuts, const Array& values) {
  if (values.size() != cuts.size() + 1) detail::refuse("each spell needs one value");
  const detail::SpellIndex spell_at(view(cuts));
  return map_array(times, [&, of = view(values)](double time) { return of[spell_at(time)]; });
}

}  // namespace

void bind_changes(py::module_& module) {
  py::class_<detail::Change>(module, "Change")
      .def_readonly("time", &detail::Change::time)
      .def_readonly("evidence", &detail::Change::evidence)
      .def_readonly("rise", &detail::Change::rise)
      .def_readonly("fall", &detail::Change::fall);
  module.def("find_change", &find_change, "x"_a, "y"_a, "times"_a, py::kw_only(), "after"_a,
             "margin"_a, "inflation"_a = 1, "slack"_a);

  py::class_<detail::Spells>(module, "Spells")
      .def_property_readonly("cuts",
                             [](const detail::Spells& spells) { return to_array(spells.cuts); })
      .def_readonly("evidence", &detail::Spells::evidence);
  py::class_<Timeline>(module, "Timeline")
      .def(py::init<double, double>(), "origin"_a, "last"_a)
      .def("add", &add_arm, "x"_a, "y"_a, "times"_a, py::kw_only(), "after"_a)
      .def("best_spells", &best_spells, "toll"_a, "known"_a)
      .def("clearest_cut", &Timeline::clearest_cut);
  py::class_<TwoWayTable>(module, "TwoWayTable")
      .def(py::init(&two_way_table), "times"_a, "sizes"_a, "cuts"_a)
      .def("spells", &spells_of)
      .def("medians", &summarise<&TwoWayTable::medians>, "values"_a)
      .def("greatest_means", &summarise<&TwoWayTable::greatest_means>, "values"_a)
      .def("arm_effects", &summarise<&TwoWayTable::arm_effects>, "values"_a);
  module.def("by_spell", &by_spell, "times"_a, "cuts"_a, "values"_a);
}

}  // namespace isobandit::bindings
