#include <vector>

#include "bindings.hpp"

namespace isobandit::bindings {
namespace {

template <class Method>
py::class_<Method> bind_method(py::module_& module, const char* name, BandBuilder<Method> build) {
  py::class_<Method> bound(module, name);
  bound.def("band", [build](const Method& method, const Array& x, const Array& y, double tau,
                            double alpha, const Shape& shape, int threads) {
    return without_gil([&, xs = view(x), ys = view(y)] {
      return build(xs, ys, method, {tau, alpha, shape, Threads(threads)});
    });
  });
  return bound;
}

template <class Method, auto Build>
Band censored(const Method& method, const Array& x, const Array& y, const Array& flags, double tau,
              double alpha, const Shape& shape, int threads) {
  return without_gil([&, xs = view(x), ys = view(y), is_censored = view(flags)] {
    return (optimised().*Build)(xs, ys, is_censored, method, {tau, alpha, shape, Threads(threads)});
  });
}

py::tuple calibration(const Array& forecast, const Array& outcome, double alpha) {
  const Calibration result = without_gil([&, xs = view(forecast), ys = view(outcome)] {
    return optimised().check_calibration(xs, ys, alpha);
  });
  return py::make_tuple(result.band, result.too_high, result.too_low);
}

}  // namespace

void bind_bands(py::module_& module) {
  py::class_<Band>(module, "Band")
      .def(py::init<StepFunction, StepFunction, StepFunction, bool>())
      .def_readonly("fit", &Band::fit)
      .def_readonly("lower", &Band::lower)
      .def_readonly("upper", &Band::upper)
      .def_readonly("guaranteed", &Band::guaranteed)
      .def("mean_width", optimised().mean_width)
      .def("crossing", optimised().crossing);

  bind_method<SignBand>(module, "SignBand", optimised().sign_band)
      .def(py::init<>())
      .def("censored", &censored<SignBand, &Optimised::censored_sign_band>);
  bind_method<RangeBand>(module, "RangeBand", optimised().range_band)
      .def(py::init<double, double>())
      .def("censored", &censored<RangeBand, &Optimised::censored_range_band>);
  bind_method<detail::AnytimeRangeBand>(module, "AnytimeRangeBand", optimised().anytime_range_band)
      .def(py::init([](const Array& anchors, double low, double high) {
        return detail::AnytimeRangeBand(view(anchors), low, high);
      }));
  module.def("check_calibration", &calibration);
  bind_method<MeanBand>(module, "MeanBand", optimised().mean_band).def(py::init<double>());
  bind_method<BlockBand>(module, "BlockBand", optimised().block_band)
      .def(py::init<double, double>())
      .def_static("from_growth", &BlockBand::from_growth);
  bind_method<AnytimeBand>(module, "AnytimeBand", optimised().anytime_band)
      .def(py::init(
          [](const Array& anchors, double rows) { return AnytimeBand(view(anchors), rows); }));

  py::class_<Regions>(module, "Regions")
      .def(py::init<std::vector<IntervalSet>>())
      .def("candidate", &Regions::candidate)
      .def("certain", &Regions::certain)
      .def("uncertain", &Regions::uncertain)
      .def("narrowed", optimised().narrowed, py::call_guard<py::gil_scoped_release>());
}

}  // namespace isobandit::bindings
