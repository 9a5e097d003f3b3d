#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <numeric>
#include <utility>
#include <vector>

#include "isobandit/detail/heartbeat.hpp"
#include "isobandit/detail/rows/large_pages.hpp"

namespace isobandit::detail {

/// Goldberg and Tarjan's push-relabel (1988), on links of unlimited capacity. Nodes with a positive
/// excess send it to those with a negative one, until no more can arrive.
template <class Whole>
class Flow {
 public:
  using Node = std::uint32_t;
  /// From one node to another. They can fill a gigabyte, which a vector would copy as it grew.
  using Links = std::deque<std::pair<Node, Node>>;

  /// `excess` has an entry for each node.
  void run(const Links& links, std::vector<Whole> excess, Heartbeat& heartbeat) {
    excess_ = std::move(excess);
    nodes_ = static_cast<Node>(excess_.size());
    lay_out(links, heartbeat);
    while (measure_distances(heartbeat)) {
      // Labels go stale, so after some work it pays to measure them afresh.
      work_ = 0;
      for (std::size_t k = 0; k < active_.size() && work_ <= arcs_.size() / 2; ++k) {
        discharge(active_[k]);
        heartbeat.count(1 + arcs_of(active_[k]));
      }
    }
  }

  /// Whether a node could still send to one that is short.
  [[nodiscard]] bool reaches_a_shortage(Node node) const { return labels_[node] < nodes_; }

 private:
  static Whole unlimited() { return {1, Whole::bits - 2}; }

  struct Arc {
    Node to = 0;
    std::uint32_t reverse = 0;
    Whole room;
  };

  [[nodiscard]] std::size_t arcs_of(Node node) const { return first_[node + 1] - first_[node]; }

  /// A part at a time, since the system can take seconds to hand over all the pages.
  void make_room(std::size_t arcs, Heartbeat& heartbeat) {
    constexpr std::size_t part = std::size_t{1} << 20U;
    if (arcs_.capacity() < arcs) arcs_ = room_for<Arc>(arcs);
    while (arcs_.size() + part < arcs) {
      arcs_.resize(arcs_.size() + part);
      heartbeat.count(part);
    }
    arcs_.resize(arcs);
  }

  void lay_out(const Links& links, Heartbeat& heartbeat) {
    first_.assign(std::size_t{nodes_} + 1, 0);
    for (const auto& [from, to] : links) {
      ++first_[from + 1];
      ++first_[to + 1];
      heartbeat.count(1);
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    next_ = first_;
    make_room(2 * links.size(), heartbeat);
    for (const auto& [from, to] : links) {
      arcs_[next_[from]] = {to, next_[to], unlimited()};
      arcs_[next_[to]++] = {from, next_[from]++, {}};
      heartbeat.count(1);
    }
  }

  /// Labels each node with its distance to a shortage. Returns whether any excess can reach one.
  bool measure_distances(Heartbeat& heartbeat) {
    const Whole full = unlimited();
    labels_.assign(nodes_, nodes_);
    next_ = first_;
    queue_.clear();
    active_.clear();
    for (Node node = 0; node < nodes_; ++node) {
      if (!excess_[node].is_negative()) continue;
      labels_[node] = 0;
      queue_.push_back(node);
    }
    for (std::size_t k = 0; k < queue_.size(); ++k) {  // NOLINT(*-loop-convert): it grows
      const Node node = queue_[k];
      if (excess_[node].is_positive()) active_.push_back(node);
      heartbeat.count(1 + arcs_of(node));
      for (std::uint32_t a = first_[node]; a < first_[node + 1]; ++a) {
        // The reverse arc is full only if this one is a link that carries nothing.
        if (labels_[arcs_[a].to] < nodes_ || !(arcs_[a].room < full)) continue;
        labels_[arcs_[a].to] = labels_[node] + 1;
        queue_.push_back(arcs_[a].to);
      }
    }
    std::reverse(active_.begin(), active_.end());
    return !active_.empty();
  }

  void discharge(Node node) {
    while (excess_[node].is_positive() && labels_[node] < nodes_) {
      if (next_[node] == first_[node + 1]) {
        relabel(node);
        continue;
      }
      Arc& arc = arcs_[next_[node]];
      if (arc.room.is_zero() || labels_[arc.to] + 1 != labels_[node]) {
        ++next_[node];
        continue;
      }
      const Whole sent = (std::min)(excess_[node], arc.room);
      const bool was_active = excess_[arc.to].is_positive();
      arc.room -= sent;
      arcs_[arc.reverse].room += sent;
      excess_[node] -= sent;
      excess_[arc.to] += sent;
      if (!was_active && excess_[arc.to].is_positive()) active_.push_back(arc.to);
    }
  }

  void relabel(Node node) {
    Node least = nodes_ - 1;
    for (std::uint32_t a = first_[node]; a < first_[node + 1]; ++a) {
      if (!arcs_[a].room.is_zero()) least = (std::min)(least, labels_[arcs_[a].to]);
    }
    labels_[node] = least + 1;
    next_[node] = first_[node];
    work_ += 4 + arcs_of(node);
  }

  Node nodes_ = 0;
  std::size_t work_ = 0;
  std::vector<Arc> arcs_;
  std::vector<std::uint32_t> first_;  ///< Each node's arcs,
  std::vector<std::uint32_t> next_;   ///< and the one to try next.
  std::vector<Whole> excess_;
  std::vector<Node> labels_;
  std::vector<Node> queue_;
  std::vector<Node> active_;
};

}  // namespace isobandit::detail
