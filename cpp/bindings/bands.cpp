#include <cstdint>
#include <optional>

#include "bindings.hpp"
#include "kernels/bands/anytime_range_band.hpp"
#include "kernels/bands/dependence.hpp"
#include "kernels/clusters/summaries.hpp"

namespace isobandit::bindings {
namespace {

using Counts = std::optional<Array>;
using MaybeClusters = std::optional<Clusters>;

Clusters make_clusters(const ArrayOf<std::int64_t>& labels) {
  return without_gil(
      [first = labels.data(), size = labels.size()] { return Clusters(first, first + size); });
}

ArrayOf<std::uint32_t> numbers_of(const Clusters& clusters) {
  const auto& numbers = clusters.numbers();
  return ArrayOf<std::uint32_t>(static_cast<py::ssize_t>(numbers.size()), numbers.data());
}

Array own_quantiles(const Clusters& clusters, const Array& y, double tau) {
  return to_array(
      without_gil([&, ys = view(y)] { return detail::own_quantiles(ys, clusters, tau); }));
}

py::tuple weigh(const Clusters& clusters, const Array& x) {
  const detail::ClusterWeights weights =
      without_gil([&, xs = view(x)] { return detail::cluster_weights(xs, clusters); });
  return py::make_tuple(to_array(weights.of_rows), to_array(weights.visits));
}

BandOptions options_for(const Array& y, double tau, double alpha, const Shape& shape, int threads,
                        const Counts& counts, const MaybeClusters& clusters) {
  BandOptions options{tau, alpha, shape, Threads(threads), view_weights(counts, view(y))};
  if (clusters) options.clusters = *clusters;
  return options;
}

template <class Method>
Band band(const Method& method, const Array& x, const Array& y, double tau, double alpha,
          const Shape& shape, int threads, const Counts& counts, const MaybeClusters& clusters) {
  const BandOptions options = options_for(y, tau, alpha, shape, threads, counts, clusters);
  return without_gil(
      [&, xs = view(x), ys = view(y)] { return confidence_band(xs, ys, method, options); });
}

template <class Method>
Band censored(const Method& method, const Array& x, const Array& y, const Array& flags, double tau,
              double alpha, const Shape& shape, int threads, const Counts& counts,
              const MaybeClusters& clusters) {
  const BandOptions options = options_for(y, tau, alpha, shape, threads, counts, clusters);
  return without_gil([&, xs = view(x), ys = view(y), is_censored = view(flags)] {
    return censored_band(xs, ys, is_censored, method, options);
  });
}

template <class Method>
py::class_<Method> bind_method(py::module_& module, const char* name) {
  return py::class_<Method>(module, name)
      .def("band", &band<Method>, "x"_a, "y"_a, py::kw_only(), "tau"_a, "alpha"_a, "shape"_a,
           "threads"_a = 1, "counts"_a = py::none(), "clusters"_a = py::none());
}

/// The methods that never fall when a y rises can take timeouts too.
template <class Method>
py::class_<Method> bind_monotone_method(py::module_& module, const char* name) {
  return bind_method<Method>(module, name)
      .def("censored", &censored<Method>, "x"_a, "y"_a, "flags"_a, py::kw_only(), "tau"_a,
           "alpha"_a, "shape"_a, "threads"_a = 1, "counts"_a = py::none(),
           "clusters"_a = py::none());
}

py::tuple calibration(const Array& forecast, const Array& outcome, std::optional<double> tau,
                      double alpha, const Counts& counts, const MaybeClusters& clusters) {
  const Clusters groups = clusters.value_or(Clusters());
  const Calibration result = without_gil(
      [&, xs = view(forecast), ys = view(outcome), rows = view_weights(counts, view(outcome))] {
        return tau ? check_quantile_calibration(xs, ys, *tau, alpha, rows, groups)
                   : check_calibration(xs, ys, alpha, rows, groups);
      });
  return py::make_tuple(result.band, result.too_high, result.too_low);
}

py::tuple gammas_of(const BlockBand& method, double alpha) {
  const auto [gamma1, gamma2] = method.gammas(alpha);
  return py::make_tuple(gamma1, gamma2);
}

double inflation(const Array& y, const Array& fit, std::optional<double> tau, double level) {
  detail::require_same_length("fit", view(fit), view(y));
  return without_gil([&, ys = view(y), fits = view(fit)] {
    return detail::variance_inflation(ys, fits, tau, level);
  });
}

double agreement(const Array& y, const Array& centre) {
  detail::require_same_length("centre", view(centre), view(y));
  return detail::neighbours_agreement(view(y), view(centre));
}

}  // namespace

void bind_bands(py::module_& module) {
  bind_band<Band>(module, "Band")
      .def(py::init<StepFunction, StepFunction, StepFunction, bool>(), "fit"_a, "lower"_a,
           "upper"_a, "guaranteed"_a)
      .def_readonly("guaranteed", &Band::guaranteed);

  py::class_<Clusters>(module, "Clusters")
      .def(py::init(&make_clusters), "labels"_a)
      .def("count", &Clusters::count)
      .def("numbers", &numbers_of)
      .def("own_quantiles", &own_quantiles, "y"_a, "tau"_a)
      .def("weigh", &weigh, "x"_a);

  bind_monotone_method<SignBand>(module, "SignBand")
      .def(py::init<>())
      .def_static("favouring_single_x", &SignBand::favouring_single_x);
  bind_monotone_method<RangeBand>(module, "RangeBand")
      .def(py::init<double, double>(), "low"_a, "high"_a);
  bind_method<MeanBand>(module, "MeanBand").def(py::init<double>(), "sigma"_a);
  bind_method<BlockBand>(module, "BlockBand")
      .def(py::init<double, double>(), "gamma1"_a, "gamma2"_a)
      .def("gammas", &gammas_of, "alpha"_a)
      .def_static("from_growth", &BlockBand::from_growth, "slope"_a, "radius"_a);
  bind_method<AnytimeBand>(module, "AnytimeBand")
      .def(py::init(
               [](const Array& anchors, double rows) { return AnytimeBand(view(anchors), rows); }),
           "anchors"_a, "expected_rows"_a);
  bind_method<detail::AnytimeRangeBand>(module, "AnytimeRangeBand")
      .def(py::init([](const Array& anchors, double low, double high, double rows) {
             return detail::AnytimeRangeBand(view(anchors), low, high, rows);
           }),
           "anchors"_a, "low"_a, "high"_a, "expected_rows"_a = 1);
  module.def("check_calibration", &calibration, "forecast"_a, "outcome"_a, py::kw_only(), "tau"_a,
             "alpha"_a, "counts"_a, "clusters"_a = py::none());
  module.def("variance_inflation", &inflation, "y"_a, "fit"_a, py::kw_only(), "tau"_a, "level"_a);
  module.def("neighbours_agreement", &agreement, "y"_a, "centre"_a);
}

}  // namespace isobandit::bindings
