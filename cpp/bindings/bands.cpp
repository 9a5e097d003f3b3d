#include <vector>

#include "bindings.hpp"
#include "isobandit/anytime_band.hpp"
#include "isobandit/block_band.hpp"
#include "isobandit/calibration.hpp"
#include "isobandit/censored_band.hpp"
#include "isobandit/detail/anytime_range_band.hpp"
#include "isobandit/mean_band.hpp"
#include "isobandit/regions.hpp"
#include "isobandit/sign_band.hpp"

namespace isobandit::bindings {
namespace {

template <class Method>
py::class_<Method> bind_method(py::module_& module, const char* name) {
  py::class_<Method> bound(module, name);
  bound.def("band", [](const Method& method, const Array& x, const Array& y, double tau,
                       double alpha, const Shape& shape, int threads) {
    return without_gil([&, xs = view(x), ys = view(y)] {
      return confidence_band(xs, ys, method, {tau, alpha, shape, Threads(threads)});
    });
  });
  return bound;
}

template <class Method>
Band censored(const Method& method, const Array& x, const Array& y, const Array& flags, double tau,
              double alpha, const Shape& shape, int threads) {
  return without_gil([&, xs = view(x), ys = view(y), is_censored = view(flags)] {
    return censored_band(xs, ys, is_censored, method, {tau, alpha, shape, Threads(threads)});
  });
}

py::tuple calibration(const Array& forecast, const Array& outcome, double alpha) {
  const Calibration result = without_gil(
      [&, xs = view(forecast), ys = view(outcome)] { return check_calibration(xs, ys, alpha); });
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
      .def("mean_width", &Band::mean_width)
      .def("crossing", &Band::crossing);

  bind_method<SignBand>(module, "SignBand").def(py::init<>()).def("censored", &censored<SignBand>);
  bind_method<RangeBand>(module, "RangeBand").def(py::init<double, double>()).def("censored", &censored<RangeBand>);
  bind_method<detail::AnytimeRangeBand>(module, "AnytimeRangeBand")
      .def(py::init([](const Array& anchors, double low, double high) {
        return detail::AnytimeRangeBand(view(anchors), low, high);
      }));
  module.def("check_calibration", &calibration);
  bind_method<MeanBand>(module, "MeanBand").def(py::init<double>());
  bind_method<BlockBand>(module, "BlockBand")
      .def(py::init<double, double>())
      .def_static("from_growth", &BlockBand::from_growth);
  bind_method<AnytimeBand>(module, "AnytimeBand")
      .def(py::init(
          [](const Array& anchors, double rows) { return AnytimeBand(view(anchors), rows); }));

  py::class_<Regions>(module, "Regions")
      .def(py::init<std::vector<IntervalSet>>())
      .def("candidate", &Regions::candidate)
      .def("certain", &Regions::certain)
      .def("uncertain", &Regions::uncertain)
      .def("narrowed", &Regions::narrowed, py::call_guard<py::gil_scoped_release>());
}

}  // namespace isobandit::bindings
