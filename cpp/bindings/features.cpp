#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "kernels/features/chooser.hpp"

namespace isobandit::bindings {
namespace {

using detail::Chooser;
using detail::Coordinates;

ArrayOf<float> place_rows(const Coordinates& coordinates, const Array& rows) {
  const std::size_t width = coordinates.features();
  const std::size_t count = rows_of_width(rows, width);
  ArrayOf<float> places({count, width});
  vectorised([&, in = rows.data(), out = places.mutable_data()] {
    for (std::size_t i = 0; i < count; ++i) coordinates.place(in + (i * width), out + (i * width));
  });
  return places;
}

const bool* eligible_arms(const Chooser& chooser, const ArrayOf<bool>& eligible) {
  if (extent(eligible, 0) != chooser.arms()) detail::refuse("eligible must have a flag an arm");
  return eligible.data();
}

Array chances(const Chooser& chooser, const Array& rows, const ArrayOf<bool>& eligible) {
  const std::size_t count = rows_of_width(rows, chooser.features());
  Array result({count, chooser.arms()});
  vectorised([&, in = rows.data(), flags = eligible_arms(chooser, eligible),
              out = result.mutable_data()] {
    Chooser::Scratch scratch;
    for (std::size_t i = 0; i < count; ++i) {
      chooser.chances(in + (i * chooser.features()), flags, scratch, out + (i * chooser.arms()));
    }
  });
  return result;
}

Array expected_costs(const Chooser& chooser, const Array& rows, const ArrayOf<bool>& eligible) {
  const std::size_t count = rows_of_width(rows, chooser.features());
  Array result({count, chooser.arms()});
  vectorised(
      [&, in = rows.data(), flags = eligible_arms(chooser, eligible), out = result.mutable_data()] {
        Chooser::Scratch scratch;
        for (std::size_t i = 0; i < count; ++i) {
          chooser.expect(in + (i * chooser.features()), flags, scratch);
          std::copy(scratch.costs.begin(), scratch.costs.end(), out + (i * chooser.arms()));
        }
      });
  return result;
}

/// One decision is over sooner than another thread would hand the GIL back, so this keeps it.
std::pair<std::size_t, double> draw(const Chooser& chooser, const Array& row, double uniform,
                                    const ArrayOf<bool>& eligible) {
  if (extent(row, 0) < chooser.features()) detail::refuse("the row is too short");
  std::vector<double> odds(chooser.arms());
  detail::on_wide_vectors([&, in = row.data(), flags = eligible_arms(chooser, eligible)] {
    thread_local Chooser::Scratch scratch;
    chooser.chances(in, flags, scratch, odds.data());
  });
  const std::size_t arm = detail::landing(odds.data(), odds.size(), uniform);
  return {arm, odds[arm]};
}

ArrayOf<std::int64_t> landings(const Array& odds, const Array& uniforms) {
  if (rows_of_width(odds, 0) != extent(uniforms, 0)) detail::refuse("each row needs one draw");
  return map_array(uniforms, [row = odds.data(), arms = extent(odds, 1)](double uniform) mutable {
    return static_cast<std::int64_t>(
        detail::landing(std::exchange(row, row + arms), arms, uniform));
  });
}

}  // namespace

void bind_features(py::module_& module) {
  using ProcessPointer = std::shared_ptr<detail::Process>;
  py::class_<Coordinates, std::shared_ptr<Coordinates>>(module, "Coordinates")
      .def(py::init([](const Array& knots, const Array& spreads, const Array& units,
                       const ArrayOf<bool>& is_category, double tail) {
             return Coordinates(to_vector(knots), to_vector(spreads), to_vector(units),
                                to_vector(is_category), tail);
           }),
           py::kw_only(), "knots"_a, "spreads"_a, "units"_a, "is_category"_a, "tail"_a)
      .def("place", &place_rows, "rows"_a);
  py::class_<detail::CostModel>(module, "CostModel")
      .def(py::init<ProcessPointer, std::vector<ProcessPointer>, double>(), py::kw_only(),
           "shared"_a, "own"_a, "deviation"_a);
  py::class_<detail::JobSizes>(module, "JobSizes")
      .def(py::init<double, double, double, double>(), py::kw_only(), "knee"_a, "shift"_a,
           "scale"_a, "huge"_a);
  py::class_<detail::Exploration>(module, "Exploration")
      .def(py::init<double, double, double, double, bool, std::vector<double>, double>(),
           py::kw_only(), "optimism"_a, "softness"_a, "caution"_a, "floor"_a, "is_floor_fixed"_a,
           "retries"_a, "near"_a);
  py::class_<Chooser>(module, "Chooser")
      .def(py::init<std::shared_ptr<Coordinates>, detail::CostModel, detail::JobSizes,
                    detail::Exploration>(),
           "coordinates"_a, "model"_a, "job_sizes"_a, "exploration"_a)
      .def("costs", &expected_costs, "rows"_a, "eligible"_a)
      .def("chances", &chances, "rows"_a, "eligible"_a)
      .def("draw", &draw, "row"_a, "uniform"_a, "eligible"_a);
  module.def("landings", &landings, "chances"_a, "uniforms"_a);
}

}  // namespace isobandit::bindings
