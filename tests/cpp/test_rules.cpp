#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "harness.hpp"
#include "kernels/rules/cost_histogram.hpp"
#include "kernels/rules/cuts.hpp"

namespace {

namespace inner = isobandit::detail;

TEST(costs_are_summed_by_bin_with_unknown_values_last) {
  const std::vector<double> table{1, 2, std::nan(""), 3};
  std::array<std::uint8_t, 4> bins{};
  inner::bin_rows(table.data(), 4, {{2}}, bins.data());
  const std::array<double, 4> costs{1, 10, 100, 1000};
  const std::int64_t start = 0;
  std::array<double, 3> sums{};
  inner::add_costs({bins.data(), 1, costs.data(), 1},
                   std::array<std::int64_t, 4>{0, 1, 2, 3}.data(), 4, &start, sums.data());
  CHECK(sums == std::array<double, 3>{11, 1000, 100});
}

TEST(a_middle_bin_can_be_set_apart_only_if_it_is_a_category) {
  const std::array<double, 12> sums{0, 1, 1, 1, 0, 1, 0, 2, 2, 0, 0, 0};
  const inner::Bins bins{sums.data(), 4, 2};
  inner::CutSearch search(bins, 1, 1);
  search.try_numbers(0, bins);
  CHECK(search.best().saving == 0);
  search.try_categories(7, bins);
  CHECK(search.best().saving == 1 && search.best().feature == 7);
  CHECK(search.best().is_low == std::vector<bool>{false, true, false, false});
}

}  // namespace
