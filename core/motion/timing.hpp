#pragma once

#include <functional>
#include <vector>

#include "core/motion/polynomial.hpp"

namespace tactus::core {

/// A spline's own time as a rising function of real time, cubic between its nodes.
class Timing {
 public:
  struct Node {
    double time_s;
    double spline_time_s;
    double rate;
  };

  /// At least two, the first at zero.
  explicit Timing(std::vector<Node> nodes) : nodes_(std::move(nodes)) {}

  const std::vector<Node>& nodes() const noexcept { return nodes_; }
  double duration_s() const noexcept { return nodes_.back().time_s; }

  /// From the node to the next, with time counted from it.
  Polynomial piece(std::size_t node) const noexcept {
    const Node& from = nodes_[node];
    const Node& to = nodes_[node + 1];
    return Polynomial::cubic({from.spline_time_s, from.rate}, {to.spline_time_s, to.rate},
                             to.time_s - from.time_s);
  }

  /// The one whose piece holds that time.
  std::size_t node_before(double time_s) const noexcept;
  /// The spline's time, its rate, and how that changes.
  JointState at(double time_s) const noexcept;
  /// The inverse.
  double time_at(double spline_time_s) const noexcept;
  /// Makes it last that many times as long.
  void stretch(double factor) noexcept;

 private:
  std::vector<Node> nodes_;
  mutable std::size_t last_node_ = 0;  // where a search begins; one thread uses it at a time
};

/// The interval of rising times that holds `time`. Nearly always that is `guess`, or the next.
template <typename Items, typename Time>
std::size_t interval_of(const Items& items, Time time_of, double time, std::size_t guess) noexcept {
  const std::size_t last = items.size() - 2;
  for (const std::size_t near : {guess, std::min(guess + 1, last)}) {
    if (std::invoke(time_of, items[near]) <= time && time < std::invoke(time_of, items[near + 1]))
      return near;
  }
  const auto after =
      std::ranges::upper_bound(items.begin() + 1, items.end() - 1, time, {}, time_of);
  return static_cast<std::size_t>(after - items.begin()) - 1;
}

}  // namespace tactus::core
