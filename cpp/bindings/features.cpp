#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "kernels/features/basis.hpp"
#include "kernels/features/chooser.hpp"

namespace isobandit::bindings {
namespace {

using detail::Chooser;
using detail::Coordinates;
using detail::Landmarks;

/// The number of rows, each of which has `width` entries if that is not 0.
std::size_t rows_of_width(const py::array& table, std::size_t width) {
  if (table.ndim() != 2 || (width > 0 && extent(table, 1) != width)) {
    detail::refuse("each row must have ", width, " entries");
  }
  return extent(table, 0);
}

ArrayOf<float> place_rows(const Coordinates& coordinates, const Array& rows) {
  const std::size_t width = coordinates.features();
  const std::size_t count = rows_of_width(rows, width);
  ArrayOf<float> places({count, width});
  vectorised([&, in = rows.data(), out = places.mutable_data()] {
    for (std::size_t i = 0; i < count; ++i) coordinates.place(in + (i * width), out + (i * width));
  });
  return places;
}

py::tuple bases(const Landmarks& landmarks, const ArrayOf<float>& places,
                const ArrayOf<std::int64_t>& arms, const ArrayOf<std::int64_t>& their_arms,
                const std::vector<detail::Covariance>& covariances) {
  const std::size_t rows = rows_of_width(places, landmarks.features());
  if (extent(arms, 0) != rows || extent(their_arms, 0) != landmarks.count()) {
    detail::refuse("each row and each landmark needs an arm");
  }
  Array matrices({covariances.size(), rows, landmarks.count()});
  ArrayOf<std::int64_t> nearest(static_cast<py::ssize_t>(rows));
  vectorised([&, placed = detail::PlacedRows{places.data(), arms.data(), rows},
              theirs = their_arms.data(), out = matrices.mutable_data(),
              closest = nearest.mutable_data()] {
    detail::write_bases(landmarks, theirs, placed, covariances, out, closest);
  });
  return py::make_tuple(matrices, nearest);
}

ArrayOf<float> total_slopes(const Landmarks& landmarks, const ArrayOf<float>& places,
                            detail::Kernel kernel) {
  const std::size_t width = landmarks.features();
  const std::size_t rows = rows_of_width(places, width);
  std::vector<float> slopes(width * landmarks.count());
  vectorised([&, in = places.data()] {
    Landmarks::View view;
    for (std::size_t i = 0; i < rows; ++i) {
      landmarks.add_slopes(in + (i * width), kernel, view, slopes.data());
    }
  });
  return ArrayOf<float>({width, landmarks.count()}, slopes.data());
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

/// One decision is over sooner than another thread would hand the GIL back, so this keeps it.
std::pair<std::size_t, double> draw(const Chooser& chooser, const Array& row, double uniform,
                                    const ArrayOf<bool>& eligible) {
  if (extent(row, 0) < chooser.features()) detail::refuse("the row is too short");
  std::vector<double> odds(chooser.arms());
  detail::on_wide_vectors([&, in = row.data(), flags = eligible_arms(chooser, eligible)] {
    Chooser::Scratch scratch;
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

void bind_parts(py::module_& module) {
  using detail::Kernel;
  py::class_<Kernel>(module, "Kernel").def(py::init<float, float>(), "length"_a, "linear"_a);
  py::class_<detail::Covariance>(module, "Covariance")
      .def(py::init<Kernel, double, double, double>(), "kernel"_a, py::kw_only(), "shared"_a,
           "shared_level"_a, "own_level"_a);
  py::class_<detail::CostModel>(module, "CostModel")
      .def(
          py::init([](std::vector<Kernel> kernels, const ArrayOf<float>& loads, const Array& levels,
                      const ArrayOf<float>& counts, float reach, float noise, double variance) {
            return detail::CostModel{std::move(kernels),
                                     to_vector(loads),
                                     to_vector(levels),
                                     to_vector(counts),
                                     reach,
                                     noise,
                                     variance};
          }),
          py::kw_only(), "kernels"_a, "loads"_a, "levels"_a, "counts"_a, "reach"_a, "noise"_a,
          "variance"_a);
  py::class_<detail::JobSizes>(module, "JobSizes")
      .def(py::init<double, double, double, double, double, double>(), py::kw_only(), "knee"_a,
           "shift"_a, "scale"_a, "huge"_a, "power"_a, "least"_a);
  py::class_<detail::Exploration>(module, "Exploration")
      .def(py::init<double, double, double, double, bool, std::vector<double>>(), py::kw_only(),
           "optimism"_a, "softness"_a, "caution"_a, "floor"_a, "is_floor_fixed"_a, "retries"_a);
}

}  // namespace

void bind_features(py::module_& module) {
  bind_parts(module);
  py::class_<Coordinates>(module, "Coordinates")
      .def(py::init([](const Array& knots, const Array& spreads, const Array& centres,
                       const Array& units, double tail) {
             return Coordinates(to_vector(knots), to_vector(spreads), to_vector(centres),
                                to_vector(units), tail);
           }),
           py::kw_only(), "knots"_a, "spreads"_a, "centres"_a, "units"_a, "tail"_a)
      .def("place", &place_rows, "rows"_a);
  py::class_<Landmarks>(module, "Landmarks")
      .def(py::init([](const ArrayOf<float>& places, float distance, float square) {
             return Landmarks(to_vector(places), extent(places, 1), distance, square);
           }),
           py::kw_only(), "places"_a, "distance"_a, "square"_a)
      .def("bases", &bases, "places"_a, py::kw_only(), "arms"_a, "their_arms"_a, "covariances"_a)
      .def("total_slopes", &total_slopes, "places"_a, "kernel"_a);
  py::class_<Chooser>(module, "Chooser")
      .def(py::init<Coordinates, Landmarks, detail::CostModel, detail::JobSizes,
                    detail::Exploration>(),
           "coordinates"_a, "landmarks"_a, "model"_a, "job_sizes"_a, "exploration"_a)
      .def("chances", &chances, "rows"_a, "eligible"_a)
      .def("draw", &draw, "row"_a, "uniform"_a, "eligible"_a);
  module.def("landings", &landings, "chances"_a, "uniforms"_a);
}

}  // namespace isobandit::bindings
