#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/surfaces/cloud.hpp"
#include "isobandit/detail/surfaces/flow.hpp"

namespace isobandit::detail {

/// Finds the smallest upper set of greatest gain in any number of covariates (Picard, 1976).
///
/// Each loss flows down to the gains below it, and the set is whatever can reach a gain that is
/// left unpaid. Hubs keep the links far fewer than the pairs.
template <class Whole>
class MinimumCut {
 public:
  explicit MinimumCut(const Cloud& cloud) : width_(cloud.width()), ranks_(width_) {
    for (std::size_t axis = 1; axis < width_; ++axis) ranks_[axis] = cloud.ranks(axis);
  }

  void operator()(std::vector<PointGain<Whole>>& points, Heartbeat& heartbeat) {
    links_.clear();
    local_.resize(points.size() * width_);
    excess_.resize(points.size());
    Nodes all(points.size());
    for (Node k = 0; k < points.size(); ++k) {
      all[k] = k;
      excess_[k] = -points[k].gain;
      for (std::size_t axis = 1; axis < width_; ++axis)
        local_[(k * width_) + axis] = ranks_[axis][points[k].point];
    }
    connect(all, 1, heartbeat);
    flow_.run(links_, excess_, heartbeat);
    for (Node k = 0; k < points.size(); ++k) points[k].is_above = flow_.reaches_a_shortage(k);
  }

 private:
  using Node = typename Flow<Whole>::Node;
  using Nodes = std::vector<Node>;

  [[nodiscard]] bool gains(Node node) const { return excess_[node].is_negative(); }
  [[nodiscard]] std::uint32_t rank(Node node, std::size_t axis) const {
    return local_[(node * width_) + axis];
  }

  /// Joins each loss to the gains that come before it, and are lower on every axis from `axis` on.
  // NOLINTNEXTLINE(misc-no-recursion): each call halves the nodes, or settles an axis
  void connect(const Nodes& nodes, std::size_t axis, Heartbeat& heartbeat) {
    heartbeat.count(nodes.size());
    const auto gainers = static_cast<std::size_t>(
        std::count_if(nodes.begin(), nodes.end(), [&](Node k) { return gains(k); }));
    const std::size_t pairs = gainers * (nodes.size() - gainers);
    if (pairs == 0) return;
    if (axis == width_) return connect_in_a_chain(nodes);
    if (pairs <= 8 * nodes.size()) return connect_each_pair(nodes, axis);

    std::vector<std::uint32_t> ranks(nodes.size());
    std::transform(nodes.begin(), nodes.end(), ranks.begin(),
                   [&](Node k) { return rank(k, axis); });
    const auto median = ranks.begin() + static_cast<std::ptrdiff_t>(ranks.size() / 2);
    std::nth_element(ranks.begin(), median, ranks.end());
    Nodes low;
    Nodes high;
    Nodes across;  // Low gains and high losses, for which this axis is settled.
    for (const Node node : nodes) {
      const bool is_low = rank(node, axis) < *median;
      Nodes& half = is_low ? low : high;
      half.push_back(node);
      if (is_low == gains(node)) across.push_back(node);
    }
    connect(across, axis + 1, heartbeat);
    connect(low, axis, heartbeat);
    connect(high, axis, heartbeat);
  }

  void connect_each_pair(const Nodes& nodes, std::size_t first_axis) {
    earlier_.clear();
    for (const Node node : nodes) {
      if (gains(node)) {
        earlier_.push_back(node);
        continue;
      }
      for (const Node gain : earlier_) {
        std::size_t axis = first_axis;
        while (axis < width_ && rank(gain, axis) < rank(node, axis)) ++axis;
        if (axis == width_) links_.emplace_back(node, gain);
      }
    }
  }

  /// `earlier_` leads to every gain so far. A loss first gathers it into one hub.
  void connect_in_a_chain(const Nodes& nodes) {
    earlier_.clear();
    for (const Node node : nodes) {
      if (gains(node)) {
        earlier_.push_back(node);
        continue;
      }
      if (earlier_.size() > 1) {
        const auto hub = static_cast<Node>(excess_.size());
        excess_.emplace_back();
        for (const Node each : earlier_) links_.emplace_back(hub, each);
        earlier_.assign(1, hub);
      }
      if (!earlier_.empty()) links_.emplace_back(node, earlier_[0]);
    }
  }

  std::size_t width_;
  std::vector<std::vector<std::uint32_t>> ranks_;  ///< By axis. The first is the points' own order.
  std::vector<std::uint32_t> local_;               ///< The ranks of the points, row by row.
  std::vector<Whole> excess_;
  typename Flow<Whole>::Links links_;
  Nodes earlier_;
  Flow<Whole> flow_;
};

}  // namespace isobandit::detail
