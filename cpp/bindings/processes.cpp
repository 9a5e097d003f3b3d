#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "kernels/features/process.hpp"

namespace isobandit::bindings {
namespace {

using detail::Basis;
using detail::Landmarks;
using detail::Process;
using detail::Triangle;

/// A view of a table with a place in each row.
class Places {
 public:
  Places(const ArrayOf<float>& table, std::size_t features)
      : first_(table.data()), count_(rows_of_width(table, features)), features_(features) {}

  [[nodiscard]] std::size_t count() const { return count_; }
  const float* operator[](std::size_t row) const { return first_ + (row * features_); }

 private:
  const float* first_;
  std::size_t count_;
  std::size_t features_;
};

/// From a table with each feature's kink and cap in a row.
std::vector<detail::Gauge> gauges_in(const ArrayOf<float>& table) {
  const Places pairs(table, 2);
  std::vector<detail::Gauge> gauges(pairs.count());
  for (std::size_t j = 0; j < pairs.count(); ++j) gauges[j] = {pairs[j][0], pairs[j][1]};
  return gauges;
}

Landmarks landmarks_at(const ArrayOf<float>& table, const ArrayOf<float>& gauges) {
  Landmarks landmarks(gauges_in(gauges));
  const Places places(table, landmarks.features());
  for (std::size_t row = 0; row < places.count(); ++row) landmarks.add(places[row]);
  return landmarks;
}

ArrayOf<float> places_of(const Landmarks& landmarks) {
  ArrayOf<float> table({landmarks.count(), landmarks.features()});
  float* out = table.mutable_data();
  for (std::size_t m = 0; m < landmarks.count(); ++m) {
    for (std::size_t j = 0; j < landmarks.features(); ++j) *out++ = landmarks.at(m, j);
  }
  return table;
}

Array likeness(const Landmarks& landmarks, const ArrayOf<float>& table) {
  const Places places(table, landmarks.features());
  Array matrix({places.count(), landmarks.count()});
  vectorised([&, out = matrix.mutable_data()] {
    Landmarks::View view;
    for (std::size_t row = 0; row < places.count(); ++row) {
      landmarks.look(places[row], view);
      std::copy(view.likeness.begin(), view.likeness.end(), out + (row * landmarks.count()));
    }
  });
  return matrix;
}

Basis basis_from(const ArrayOf<float>& candidates, const ArrayOf<float>& gauges,
                 detail::Admission admission) {
  Basis basis{Landmarks(gauges_in(gauges)), {}};
  const Places places(candidates, basis.landmarks.features());
  vectorised([&] {
    Landmarks::View view;
    for (std::size_t row = 0; row < places.count(); ++row) {
      if (basis.landmarks.count() >= admission.room) break;
      basis.landmarks.look(places[row], view);
      basis.offer(places[row], view.likeness, admission);
    }
  });
  return basis;
}

/// The mean or the variance at each place.
template <double (Process::*moment)(const Landmarks::View&) const>
Array at_places(const Process& process, const ArrayOf<float>& table) {
  const Places places(table, process.landmarks().features());
  Array moments(static_cast<py::ssize_t>(places.count()));
  vectorised([&, out = moments.mutable_data()] {
    Landmarks::View view;
    for (std::size_t row = 0; row < places.count(); ++row) {
      process.landmarks().look(places[row], view);
      out[row] = (process.*moment)(view);
    }
  });
  return moments;
}

/// A copy that has learnt the rows, since other threads may be deciding from this one.
std::shared_ptr<Process> taught(const Process& process, const ArrayOf<float>& table,
                                const Array& costs, double noise, detail::Admission admission) {
  const Places places(table, process.landmarks().features());
  if (view(costs).size() != places.count()) detail::refuse("each place needs one cost");
  auto copy = std::make_shared<Process>(process);
  vectorised([&, cost = view(costs)] {
    for (std::size_t row = 0; row < places.count(); ++row) {
      copy->learn(places[row], cost[row], noise, admission);
    }
  });
  return copy;
}

/// Each place takes its features from the next, one at a time.
Array influences(const Process& process, const ArrayOf<float>& table) {
  const Places places(table, process.landmarks().features());
  std::vector<double> totals(process.landmarks().features());
  vectorised([&] {
    for (std::size_t row = 0; row + 1 < places.count(); ++row) {
      process.landmarks().add_influences(places[row], places[row + 1], process.weights(),
                                         totals.data());
    }
  });
  return to_array(totals);
}

}  // namespace

void bind_processes(py::module_& module) {
  py::class_<detail::Admission>(module, "Admission")
      .def(py::init<double, std::size_t>(), py::kw_only(), "novelty"_a, "room"_a);
  py::class_<Landmarks>(module, "Landmarks")
      .def(py::init(&landmarks_at), "places"_a, "gauges"_a)
      .def("__len__", &Landmarks::count)
      .def("places", &places_of)
      .def("likeness", &likeness, "places"_a);
  py::class_<Basis>(module, "Basis")
      .def(py::init([](const Landmarks& landmarks, const Array& root) {
             return Basis{landmarks, Triangle(to_vector(root), landmarks.count())};
           }),
           "landmarks"_a, "root"_a)
      .def_static("chosen_from", &basis_from, "candidates"_a, "gauges"_a, "admission"_a)
      .def_readonly("landmarks", &Basis::landmarks)
      .def("root", [](const Basis& basis) { return to_array(basis.root.entries()); });
  py::class_<Process, std::shared_ptr<Process>>(module, "Process")
      .def(py::init([](const Basis& basis, const Array& weights, const Array& explained) {
             Triangle matrix(to_vector(explained), basis.landmarks.count());
             return Process(basis, to_vector(weights), std::move(matrix));
           }),
           "basis"_a, "weights"_a, "explained"_a)
      .def_property_readonly("basis", &Process::basis)
      .def("weights", [](const Process& process) { return to_array(process.weights()); })
      .def("explained", [](const Process& each) { return to_array(each.explained().entries()); })
      .def("means", &at_places<&Process::mean>, "places"_a)
      .def("variances", &at_places<&Process::variance>, "places"_a)
      .def("taught", &taught, "places"_a, "costs"_a, "noise"_a, "admission"_a)
      .def("influences", &influences, "places"_a);
}

}  // namespace isobandit::bindings
