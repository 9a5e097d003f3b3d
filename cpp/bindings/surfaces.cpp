#include <chrono>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "bindings.hpp"

namespace isobandit::bindings {
namespace {

Covariates covariates(const Array& x) { return {view(x), extent(x, 1)}; }

/// Lets Ctrl-C stop work that runs without the GIL. To take the GIL may mean a wait, so it seldom
/// does.
detail::Heartbeat listening_for_signals() {
  using Clock = std::chrono::steady_clock;
  return detail::Heartbeat([last = Clock::now()]() mutable {
    if (Clock::now() - last < std::chrono::milliseconds(100)) return;
    const py::gil_scoped_acquire acquired;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    last = Clock::now();
  });
}

Surface surface_from(const Array& signs, const Array& points, const Array& values,
                     std::vector<StepFunction> terms, const StepFunction& link) {
  return {to_vector(signs), to_vector(points), to_vector(values), {std::move(terms), link}};
}

py::tuple parts_of(const Surface& surface) {
  return py::make_tuple(to_array(surface.signs()), to_array(surface.anchors()),
                        surface.guide().terms, surface.guide().link);
}

Array surface_at(const Surface& surface, const Array& x) {
  Array result(x.shape(0));
  without_gil([&, rows = covariates(x), out = result.mutable_data()] {
    constexpr std::size_t steps_for_a_row = 1000;  // In many covariates, a search can be long.
    detail::Heartbeat heartbeat = listening_for_signals();
    for (std::size_t i = 0; i < rows.rows(); ++i) {
      out[i] = surface({rows.row(i), rows.width});
      heartbeat.count(steps_for_a_row);
    }
  });
  return result;
}

Surface surface_fit(const Array& x, const Array& y, std::optional<double> tau,
                    const SurfaceShape& shape, const std::optional<Array>& weights) {
  return without_gil(
      [&, xs = covariates(x), ys = view(y), masses = view_weights(weights, view(y))] {
        const detail::Cloud cloud(xs, ys, shape, masses, listening_for_signals());
        return detail::fit_cloud(cloud, tau, shape.bounds, listening_for_signals());
      });
}

std::size_t distinct_points(const Array& x, const Array& y, const SurfaceShape& shape,
                            const std::optional<Array>& weights) {
  return without_gil(
      [&, xs = covariates(x), ys = view(y), masses = view_weights(weights, view(y))] {
        return detail::Cloud(xs, ys, shape, masses, listening_for_signals()).size();
      });
}

template <class Method>
py::tuple band_of_surface(const Array& x, const Array& y, [[maybe_unused]] const Method& method,
                          double tau, double alpha, const SurfaceShape& shape,
                          const std::optional<Array>& counts) {
  const SurfaceBandOptions options{tau, alpha, shape, view_weights(counts, view(y))};
  std::optional<Range> range;
  if constexpr (std::is_same_v<Method, RangeBand>) {
    method.check(view(y));
    range = method.range();
  }
  SurfaceBand band = without_gil([&, xs = covariates(x), ys = view(y)] {
    return detail::band_of_boxes(xs, ys, options, range, listening_for_signals());
  });
  const bool crosses = band.crosses();
  return py::make_tuple(std::move(band.fit), std::move(band.lower), std::move(band.upper), crosses);
}

template <class Method>
void bind_surface_band(py::module_& module) {
  module.def("surface_band", &band_of_surface<Method>, "x"_a, "y"_a, "method"_a, py::kw_only(),
             "tau"_a, "alpha"_a, "shape"_a, "counts"_a);
}

}  // namespace

void bind_surfaces(py::module_& module) {
  py::class_<Surface>(module, "Surface")
      .def(py::init(&surface_from), "signs"_a, "points"_a, "values"_a, "terms"_a, "link"_a)
      .def("parts", &parts_of)
      .def("width", &Surface::width)
      .def("at", &surface_at, "x"_a);
  py::class_<SurfaceShape>(module, "SurfaceShape")
      .def(py::init([](std::vector<bool> increasing, double lower, double upper) {
             return SurfaceShape{std::move(increasing), {lower, upper}};
           }),
           "increasing"_a, "lower"_a, "upper"_a);
  module.def("fit_surface", &surface_fit, "x"_a, "y"_a, py::kw_only(), "tau"_a, "shape"_a,
             "weights"_a);
  module.def("distinct_points", &distinct_points, "x"_a, "y"_a, py::kw_only(), "shape"_a,
             "weights"_a);
  bind_surface_band<SignBand>(module);
  bind_surface_band<RangeBand>(module);
}

}  // namespace isobandit::bindings
