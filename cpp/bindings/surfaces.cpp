#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "bindings.hpp"

namespace isobandit::bindings {
namespace {

Covariates covariates(const Array& x) { return {view(x), extent(x, 1)}; }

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
    for (std::size_t i = 0; i < rows.rows(); ++i) out[i] = surface({rows.row(i), rows.width});
  });
  return result;
}

Surface surface_fit(const Array& x, const Array& y, std::optional<double> tau,
                    const SurfaceShape& shape, const std::optional<Array>& weights) {
  return without_gil(
      [&, xs = covariates(x), ys = view(y), masses = view_weights(weights, view(y))] {
        return tau ? fit_quantile_surface(xs, ys, *tau, shape, masses)
                   : fit_mean_surface(xs, ys, shape, masses);
      });
}

template <class Method>
py::tuple band_of_surface(const Array& x, const Array& y, const Method& method, double tau,
                          double alpha, const SurfaceShape& shape,
                          const std::optional<Array>& counts) {
  const SurfaceBandOptions options{tau, alpha, shape, view_weights(counts, view(y))};
  SurfaceBand band = without_gil(
      [&, xs = covariates(x), ys = view(y)] { return surface_band(xs, ys, method, options); });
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
  bind_surface_band<SignBand>(module);
  bind_surface_band<RangeBand>(module);
}

}  // namespace isobandit::bindings
