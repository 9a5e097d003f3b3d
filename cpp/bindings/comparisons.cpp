#include <array>
#include <cstddef>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "bindings.hpp"
#include "kernels/comparing/two_means.hpp"

namespace isobandit::bindings {
namespace {

std::optional<Range> as_range(const Limits& limits) {
  return limits ? std::optional(Range(limits->first, limits->second)) : std::nullopt;
}

/// Each arm's band may be of either kind.
Regions narrowed(const Regions& regions,
                 const std::vector<std::variant<const Band*, const CurvedBand*>>& bands,
                 bool maximize) {
  std::vector<detail::Enclosure> curves;
  curves.reserve(bands.size());
  for (const auto& band : bands) {
    curves.push_back(std::visit([](auto* own) { return detail::Enclosure::of(*own); }, band));
  }
  return regions.narrowed(curves, maximize);
}

Goal make_goal(double tau, bool maximize, const Limits& mean_in) {
  return {tau, maximize, as_range(mean_in)};
}

Contender make_contender(const Array& x, const Array& y, bool increasing, const Goal& goal) {
  return without_gil(
      [&, xs = view(x), ys = view(y)] { return Contender(xs, ys, increasing, goal); });
}

StepFunction curve_advantage(const Array& xa, const Array& ya, const Array& xb, const Array& yb,
                             bool a_rises, bool b_rises, double tau, double alpha,
                             bool is_for_sign) {
  const ArmRows a{view(xa), view(ya), a_rises};
  const ArmRows b{view(xb), view(yb), b_rises};
  return without_gil([&] {
    detail::AdvantageSearch search(a, b, tau, is_for_sign);
    search.run(alpha);
    return search.result();
  });
}

double sample_advantage(const Array& a, const Array& b, double tau, double alpha,
                        const Limits& mean_in) {
  return without_gil([&, as = view(a), bs = view(b), range = as_range(mean_in)] {
    return range ? detail::mean_advantage(as, bs, *range, alpha)
                 : quantile_advantage(as, bs, tau, alpha);
  });
}

using Tally = std::array<double, 3>;  // Its rows, hits and prize.

Tally tally(const Array& y, double low, double high, bool is_turned,
            const std::optional<Array>& counts) {
  return without_gil([&, ys = view(y), repeats = view_weights(counts, view(y))] {
    const auto tallies = detail::tallies_of(ys, Range(low, high), is_turned, repeats);
    const auto [rows, hits, prize] = tallies({0, ys.size()});
    return Tally{rows, hits, prize};
  });
}

double pooled_advantage(Tally a, Tally rest_of_b, bool is_binomial, double alpha) {
  const auto native = [](Tally given) { return detail::Tally{given[0], given[1], given[2]}; };
  return detail::pooled_advantage(native(a), native(rest_of_b), is_binomial, alpha);
}

/// The ranks k, and then the ranks l.
py::tuple two_sample_ranks(std::size_t size_a, std::size_t size_b, double tau, double alpha) {
  std::vector<double> from_below;
  std::vector<double> from_above;
  without_gil([&] {
    detail::TwoSampleBound bound(tau, alpha);
    for (const auto& [k, l] : bound.corners_for(size_a, size_b)) {
      from_below.push_back(static_cast<double>(k));
      from_above.push_back(static_cast<double>(l));
    }
  });
  return py::make_tuple(to_array(from_below), to_array(from_above));
}

py::tuple effect(const Array& xa, const Array& ya, const Array& xb, const Array& yb, double alpha,
                 const Limits& mean_in, bool within_ties) {
  const ArmRows a{view(xa), view(ya)};
  const ArmRows b{view(xb), view(yb)};
  const Effect found = without_gil(
      [&] { return detail::effect_in_blocks(a, b, alpha, as_range(mean_in), within_ties); });
  return py::make_tuple(found.estimate, found.lower, found.upper);
}

}  // namespace

void bind_comparisons(py::module_& module) {
  const py::call_guard<py::gil_scoped_release> releasing_gil;
  py::class_<Regions>(module, "Regions")
      .def(py::init<std::vector<IntervalSet>>(), "candidates"_a)
      .def("candidate", &Regions::candidate, "arm"_a)
      .def("certain", &Regions::certain, "arm"_a)
      .def("uncertain", &Regions::uncertain)
      .def("narrowed", &narrowed, "bands"_a, py::kw_only(), "maximize"_a, releasing_gil);

  py::class_<Goal>(module, "Goal")
      .def(py::init(&make_goal), py::kw_only(), "tau"_a, "maximize"_a, "mean_in"_a);
  py::class_<Contender>(module, "Contender")
      .def(py::init(&make_contender), "x"_a, "y"_a, py::kw_only(), "increasing"_a, "goal"_a);
  py::class_<DirectTest>(module, "DirectTest")
      .def(py::init<>())
      .def(
          "add_grid",
          [](DirectTest& test, const Array& edges, double weight) {
            test.add_grid(to_vector(edges), weight);
          },
          "edges"_a, "weight"_a)
      .def("beats", &DirectTest::beats, "winner"_a, "loser"_a, py::kw_only(), "alpha"_a, "among"_a,
           releasing_gil);

  module.def("advantage", &curve_advantage, "xa"_a, "ya"_a, "xb"_a, "yb"_a, py::kw_only(),
             "a_rises"_a, "b_rises"_a, "tau"_a, "alpha"_a, "is_for_sign"_a = false);
  module.def("sample_advantage", &sample_advantage, "a"_a, "b"_a, py::kw_only(), "tau"_a, "alpha"_a,
             "mean_in"_a = py::none());
  module.def("tally", &tally, "y"_a, "low"_a, "high"_a, py::kw_only(), "is_turned"_a, "counts"_a);
  module.def("pooled_advantage", &pooled_advantage, "a"_a, "rest_of_b"_a, py::kw_only(),
             "is_binomial"_a, "alpha"_a);
  module.def("two_sample_ranks", &two_sample_ranks, "size_a"_a, "size_b"_a, py::kw_only(), "tau"_a,
             "alpha"_a);
  module.def("like_for_like", &effect, "xa"_a, "ya"_a, "xb"_a, "yb"_a, py::kw_only(), "alpha"_a,
             "mean_in"_a, "within_ties"_a = false);
}

}  // namespace isobandit::bindings
