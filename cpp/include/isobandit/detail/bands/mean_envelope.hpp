#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "isobandit/detail/bands/envelope.hpp"
#include "isobandit/detail/rows/windows.hpp"
#include "isobandit/detail/tails/betting.hpp"
#include "isobandit/detail/tails/mean_bounds.hpp"

namespace isobandit::detail {

/// The running maximum of lower bounds on a rising mean in [0, 1], each from the last x of its
/// window rightwards.
class MeanEnvelope {
 public:
  /// Exact binomial tails hold for 0/1 outcomes at a fixed sample size only; betting always holds.
  MeanEnvelope(const std::vector<double>& x, const std::vector<double>& shares,
               const std::vector<double>& counts, bool may_be_binomial, Menu menu = {})
      : x_(x),
        tallies_(shares, counts),
        is_binomial_(may_be_binomial && tallies_.is_binary()),
        menu_(menu) {}

  /// The window's bound errs with chance exp(-`surprise`). Windows come in order of their ends.
  void offer(Window window, double surprise) {
    if (!may_rise(window, surprise)) return;
    envelope_.raise(x_[window.end - 1],
                    mean_bound(tallies_(window), surprise, is_binomial_, level(), menu_));
  }

  /// The Chernoff exponent is a cheap cap on a window's surprise. To pass over a window can only
  /// lose power.
  [[nodiscard]] bool may_rise(Window window, double surprise) const {
    const double needed = is_binomial_ ? surprise - chernoff_shortfall : surprise;
    return tallies_(window).reaches(needed, level());
  }

  [[nodiscard]] Envelope finish() && { return std::move(envelope_); }

 private:
  /// How far, in nats, a binomial tail's surprise may exceed its Chernoff exponent. At z standard
  /// deviations the excess is about log(2 + sqrt(2 pi) z), which stays under this up to z = 20.
  static constexpr double chernoff_shortfall = 4;

  [[nodiscard]] double level() const { return (std::max)(envelope_.level(), 0.0); }

  const std::vector<double>& x_;
  RunningTallies tallies_;
  bool is_binomial_;
  Menu menu_;
  Envelope envelope_;
};

}  // namespace isobandit::detail
