#include <optional>
#include <utility>

#include "bindings.hpp"

namespace isobandit::bindings {
namespace {

PiecewiseLinear curved_fit(const Array& x, const Array& y, std::optional<double> tau,
                           const CurvedShape& shape, const std::optional<Array>& weights) {
  return without_gil([&, xs = view(x), ys = view(y), masses = view_weights(weights, view(y))] {
    return tau ? fit_curved_quantile(xs, ys, *tau, shape, masses)
               : fit_curved_mean(xs, ys, shape, masses);
  });
}

PiecewiseLinear smooth_fit(const Array& x, const Array& y, std::optional<double> tau,
                           const Shape& shape, const std::optional<Array>& weights) {
  return without_gil([&, xs = view(x), ys = view(y), masses = view_weights(weights, view(y))] {
    return tau ? fit_smooth_quantile(xs, ys, *tau, shape, masses)
               : fit_smooth_mean(xs, ys, shape, masses);
  });
}

template <class Method>
CurvedBand band_of_curve(const Array& x, const Array& y, const Method& method, double tau,
                         double alpha, const CurvedShape& shape,
                         const std::optional<Array>& counts) {
  const CurvedBandOptions options{tau, alpha, shape, view_weights(counts, view(y))};
  return without_gil(
      [&, xs = view(x), ys = view(y)] { return curved_band(xs, ys, method, options); });
}

template <class Method>
void bind_curved_band(py::module_& module) {
  module.def("curved_band", &band_of_curve<Method>, "x"_a, "y"_a, "method"_a, py::kw_only(),
             "tau"_a, "alpha"_a, "shape"_a, "counts"_a);
}

}  // namespace

void bind_curves(py::module_& module) {
  py::class_<PiecewiseLinear>(module, "PiecewiseLinear")
      .def(py::init([](const Array& knots, const Array& values) {
             return PiecewiseLinear(to_vector(knots), to_vector(values));
           }),
           "knots"_a, "values"_a)
      .def("knots", [](const PiecewiseLinear& f) { return to_array(f.knots()); })
      .def("values", [](const PiecewiseLinear& f) { return to_array(f.values()); })
      .def(
          "at",
          [](const PiecewiseLinear& f, const Array& x) {
            return map_array(x, [&](double at) { return f(at); });
          },
          "x"_a);
  py::class_<CurvedShape>(module, "CurvedShape")
      .def(py::init([](bool is_convex, std::optional<bool> increasing, double lower, double upper) {
             return CurvedShape{
                 is_convex ? Curvature::convex : Curvature::concave, increasing, {lower, upper}};
           }),
           "is_convex"_a, "increasing"_a, "lower"_a, "upper"_a);
  bind_band<CurvedBand>(module, "CurvedBand")
      .def(py::init<PiecewiseLinear, PiecewiseLinear, PiecewiseLinear>(), "fit"_a, "lower"_a,
           "upper"_a);
  module.def("fit_curved", &curved_fit, "x"_a, "y"_a, py::kw_only(), "tau"_a, "shape"_a,
             "weights"_a);
  module.def("fit_smooth", &smooth_fit, "x"_a, "y"_a, py::kw_only(), "tau"_a, "shape"_a,
             "weights"_a);
  bind_curved_band<SignBand>(module);
  bind_curved_band<RangeBand>(module);
}

}  // namespace isobandit::bindings
