#pragma once

// Most of a build is pybind11's glue, which gains nothing from the optimiser. So the glue is
// compiled quickly, and reaches the numerical work through these pointers, which optimised.cpp
// fills. A call that goes round them is still right, but slow to run and to build.

#include <vector>

#include "isobandit/detail/anytime_range_band.hpp"
#include "isobandit/detail/merge_rows.hpp"
#include "isobandit/detail/posterior/marginals.hpp"
#include "isobandit/detail/posterior/mean_table.hpp"
#include "isobandit/detail/posterior/quantile_table.hpp"
#include "isobandit/isobandit.hpp"

namespace isobandit::bindings {

template <class Method>
using BandBuilder = Band (*)(Values, Values, const Method&, const BandOptions&);

using SetOperation = IntervalSet (*)(const IntervalSet&, const IntervalSet&);

struct Optimised {
  void (*evaluate)(const StepFunction&, Values x, double* out);
  void (*contains)(const IntervalSet&, Values x, bool* out);
  IntervalSet (*from_intervals)(const std::vector<Interval>&);
  SetOperation either;
  SetOperation both;
  SetOperation without;
  decltype(&Band::mean_width) mean_width;
  decltype(&Band::crossing) crossing;

  decltype(&detail::quantile_fit) quantile_fit;
  decltype(&detail::mean_fit) mean_fit;
  decltype(&isobandit::fit_quantiles) fit_quantiles;
  decltype(&isobandit::fit_mean) fit_mean;
  decltype(&detail::merge_rows) merge_rows;

  BandBuilder<SignBand> sign_band;
  BandBuilder<RangeBand> range_band;
  BandBuilder<BlockBand> block_band;
  BandBuilder<MeanBand> mean_band;
  BandBuilder<AnytimeBand> anytime_band;
  BandBuilder<detail::AnytimeRangeBand> anytime_range_band;
  decltype(&censored_band<SignBand>) censored_sign_band;
  decltype(&censored_band<RangeBand>) censored_range_band;
  decltype(&isobandit::check_calibration) check_calibration;

  decltype(&Regions::narrowed) narrowed;
  Contender (*contender)(Values, Values, bool, const Goal&);
  decltype(&DirectTest::beats) beats;
  decltype(&isobandit::advantage) advantage;
  decltype(&isobandit::quantile_advantage) quantile_advantage;

  decltype(&detail::quantile_noise) quantile_noise;
  decltype(&detail::quantile_table) quantile_table;
  decltype(&detail::dispersions) dispersions;
  decltype(&detail::mean_table) mean_table;
  decltype(&detail::level_marginals) level_marginals;
  decltype(&detail::rank_arms) rank_arms;
};

const Optimised& optimised();

}  // namespace isobandit::bindings
