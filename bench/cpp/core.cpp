// The core under Google Benchmark, with the complexity fitted over n.

#include <benchmark/benchmark.h>

#include <cstddef>
#include <cstdint>
#include <isobandit/isobandit.hpp>
#include <random>
#include <string>
#include <vector>

namespace {

using namespace isobandit;

/// A line under Cauchy noise, in order of x.
struct Sample {
  std::vector<double> x;
  std::vector<double> y;

  explicit Sample(std::int64_t size, unsigned seed = 1) {
    std::mt19937_64 engine(seed);
    std::cauchy_distribution<double> noise(0, 0.1);
    for (std::int64_t i = 0; i < size; ++i) {
      x.push_back(static_cast<double>(i) / static_cast<double>(size));
      y.push_back(x.back() + noise(engine));
    }
  }
};

IntervalSet comb(std::int64_t teeth, double offset) {
  std::vector<Interval> parts(static_cast<std::size_t>(teeth));
  for (Interval& part : parts) {
    part = {offset, offset + 0.5};
    offset += 1;
  }
  return IntervalSet(parts);
}

/// Registers `prepare(n)`, which returns the action to time.
template <class Prepare>
void add(const std::string& name, const Prepare& prepare) {
  const auto run = [prepare](benchmark::State& state) {
    auto action = prepare(state.range(0));
    for ([[maybe_unused]] const auto iteration : state) benchmark::DoNotOptimize(action());
    state.SetComplexityN(state.range(0));
    state.SetItemsProcessed(state.iterations() * state.range(0));
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->Range(512, 2'097'152)->Complexity();
}

void add_fit(const std::string& name, const detail::Kernels* kernels) {
  add("quantile_fit/" + name, [kernels](std::int64_t n) {
    return [kernels, y = Sample(n).y, fit = Sample(n).y]() mutable {
      detail::quantile_fit(y, 0.5, {}, {}, fit.data(), kernels);
      return fit.back();
    };
  });
}

template <class Method>
void add_band(const std::string& name, const Method& method) {
  add("band/" + name, [method](std::int64_t n) {
    return [method, sample = Sample(n)] { return confidence_band(sample.x, sample.y, method); };
  });
}

template <class Operation>
void add_set_operation(const std::string& name, Operation operation) {
  add("interval_set/" + name, [operation](std::int64_t n) {
    return [operation, a = comb(n, 0), b = comb(n, 0.25)] { return operation(a, b); };
  });
}

}  // namespace

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): it should abort
  add_fit("heap", nullptr);
  for (const detail::Kernels& kernels : detail::available_kernels())
    add_fit(kernels.name, &kernels);
  add("mean_fit", [](std::int64_t n) { return [y = Sample(n).y] { return isotonic_mean(y); }; });
  add_band("sign", SignBand());
  add_band("block", BlockBand(0.5, 0.5));
  add_band("mean", MeanBand(0.1));
  add_band("anytime", AnytimeBand(Sample(500).x, 10'000));
  add_set_operation("union", [](const auto& a, const auto& b) { return a | b; });
  add_set_operation("intersection", [](const auto& a, const auto& b) { return a & b; });
  add_set_operation("difference", [](const auto& a, const auto& b) { return a - b; });
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
