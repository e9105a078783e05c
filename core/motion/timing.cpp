#include "core/motion/timing.hpp"

namespace tactus::core {

std::size_t Timing::node_before(double time_s) const noexcept {
  return last_node_ = interval_of(nodes_, &Node::time_s, time_s, last_node_);
}

JointState Timing::at(double time_s) const noexcept {
  if (time_s >= duration_s()) return {nodes_.back().spline_time_s, nodes_.back().rate};
  const std::size_t node = node_before(time_s);
  const Polynomial curve = piece(node);
  const double into_s = time_s - nodes_[node].time_s;
  return {curve.position(into_s), curve.velocity(into_s), curve.acceleration(into_s)};
}

double Timing::time_at(double spline_time_s) const noexcept {
  last_node_ = interval_of(nodes_, &Node::spline_time_s, spline_time_s, last_node_);
  const Polynomial curve = piece(last_node_);
  double early_s = 0;
  double late_s = nodes_[last_node_ + 1].time_s - nodes_[last_node_].time_s;
  // Newton's method, or halving where that would leave the bracket.
  double into_s = late_s / 2;
  for (int round = 0; round < 50; ++round) {
    const double excess = curve.position(into_s) - spline_time_s;
    if (std::abs(excess) <= 1e-15 * spline_time_s) break;
    (excess < 0 ? early_s : late_s) = into_s;
    const double next_s = into_s - excess / curve.velocity(into_s);
    into_s = next_s >= early_s && next_s <= late_s ? next_s : (early_s + late_s) / 2;
  }
  return nodes_[last_node_].time_s + into_s;
}

void Timing::stretch(double factor) noexcept {
  for (Node& node : nodes_) {
    node.time_s *= factor;
    node.rate /= factor;
  }
}

}  // namespace tactus::core
