#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  module.doc() = "Conversions between NumPy and the C++ core. Private: import isobandit instead.";
  module.attr("version") = ISOBANDIT_VERSION;
  isobandit::bindings::bind_steps(module);
  isobandit::bindings::bind_sets(module);
  isobandit::bindings::bind_fits(module);
  isobandit::bindings::bind_bands(module);
  isobandit::bindings::bind_curves(module);
  isobandit::bindings::bind_surfaces(module);
  isobandit::bindings::bind_comparisons(module);
  isobandit::bindings::bind_changes(module);
  isobandit::bindings::bind_processes(module);
  isobandit::bindings::bind_features(module);
  isobandit::bindings::bind_rules(module);
  isobandit::bindings::bind_posterior(module);
}
