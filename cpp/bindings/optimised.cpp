#include "optimised.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace isobandit::bindings {
namespace {

void evaluate(const StepFunction& f, Values x, double* out) {
  // Points often come in order, and then the last one's piece spares a search.
  std::size_t piece = 0;
  for (const double value : x) {
    const bool holds = (piece == 0 || f.end_of(piece - 1).is_left_of(value)) &&
                       (piece == f.knots().size() || !f.end_of(piece).is_left_of(value));
    if (!holds) piece = f.piece_at(value);
    *out++ = f.values()[piece];
  }
}

void contains(const IntervalSet& set, Values x, bool* out) {
  std::transform(x.begin(), x.end(), out, [&](double value) { return set.contains(value); });
}

}  // namespace

const Optimised& optimised() {
  static const Optimised functions = [] {
    Optimised all{};
    all.evaluate = &evaluate;
    all.contains = &contains;
    all.from_intervals = [](const std::vector<Interval>& parts) { return IntervalSet(parts); };
    all.either = [](const IntervalSet& a, const IntervalSet& b) { return a | b; };
    all.both = [](const IntervalSet& a, const IntervalSet& b) { return a & b; };
    all.without = [](const IntervalSet& a, const IntervalSet& b) { return a - b; };
    all.mean_width = &Band::mean_width;
    all.crossing = &Band::crossing;
    all.quantile_fit = &detail::quantile_fit;
    all.mean_fit = &detail::mean_fit;
    all.fit_quantiles = &fit_quantiles;
    all.fit_mean = &fit_mean;
    all.merge_rows = &detail::merge_rows;
    all.sign_band = &confidence_band<SignBand>;
    all.range_band = &confidence_band<RangeBand>;
    all.block_band = &confidence_band<BlockBand>;
    all.mean_band = &confidence_band<MeanBand>;
    all.anytime_band = &confidence_band<AnytimeBand>;
    all.anytime_range_band = &confidence_band<detail::AnytimeRangeBand>;
    all.censored_sign_band = &censored_band<SignBand>;
    all.censored_range_band = &censored_band<RangeBand>;
    all.check_calibration = &check_calibration;
    all.narrowed = &Regions::narrowed;
    all.beats = &DirectTest::beats;
    all.advantage = &advantage;
    all.quantile_advantage = &quantile_advantage;
    all.quantile_noise = &detail::quantile_noise;
    all.quantile_table = &detail::quantile_table;
    all.dispersions = &detail::dispersions;
    all.mean_table = &detail::mean_table;
    all.level_marginals = &detail::level_marginals;
    all.rank_arms = &detail::rank_arms;
    all.contender = [](Values x, Values y, bool increasing, const Goal& goal) {
      return Contender(x, y, increasing, goal);
    };
    return all;
  }();
  return functions;
}

}  // namespace isobandit::bindings
