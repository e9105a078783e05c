#include "core/motion/time_scaling.hpp"

namespace tactus::core {
namespace {

constexpr double grid_s = 0.005;
constexpr double most_nodes = 200'000;  // beyond two a segment

double square(double x) { return x * x; }

/// The clock stands still at an end of the spline, unless every joint does.
double end_rate(const Spline& spline, std::size_t waypoint) {
  for (std::size_t joint = 0; joint < spline.joint_count(); ++joint) {
    if (std::abs(spline.knot(waypoint, joint).velocity) > 1e-9) return 0;
  }
  return 1;
}

}  // namespace

// With x the squared rate, a joint's speed is |q'| sqrt(x) and its acceleration q'' x + q' x' / 2.
// A backward pass brakes in time, and a forward pass speeds up no faster than allowed.
TimeScaling::TimeScaling(const Spline& spline, std::span<const Limits> limits) {
  lay_out(spline);
  nodes_.front().rate = end_rate(spline, 0);
  nodes_.back().rate = end_rate(spline, spline.times_s().size() - 1);

  for (std::size_t i = nodes_.size() - 1; i-- > 0;) {
    double ceiling = 1;
    const double braking = reachable(spline, limits, i, nodes_[i + 1].rate, ceiling);
    nodes_[i].rate = std::min({nodes_[i].rate, braking, ceiling});
    nodes_[i + 1].rate = std::min(nodes_[i + 1].rate, ceiling);
  }
  for (std::size_t i = 0; i + 1 < nodes_.size(); ++i) {
    if (double ceiling = 1; nodes_[i + 1].rate > nodes_[i].rate) {
      nodes_[i + 1].rate =
          std::min(nodes_[i + 1].rate, reachable(spline, limits, i, nodes_[i].rate, ceiling));
    }
  }

  for (Node& node : nodes_) node.rate = std::sqrt(node.rate);
  for (std::size_t i = 1; i < nodes_.size(); ++i) {
    const Node& before = nodes_[i - 1];
    const double mean_rate = (before.rate + nodes_[i].rate) / 2;
    nodes_[i].real_time_s =
        before.real_time_s + (nodes_[i].spline_time_s - before.spline_time_s) / mean_rate;
  }
}

void TimeScaling::lay_out(const Spline& spline) {
  const std::vector<double>& times_s = spline.times_s();
  const double step_s = std::max(grid_s, times_s.back() / most_nodes);
  for (std::size_t segment = 0; segment + 1 < times_s.size(); ++segment) {
    const double length_s = times_s[segment + 1] - times_s[segment];
    const int parts = std::max(2, static_cast<int>(length_s / step_s));
    for (int part = 0; part < parts; ++part) {
      nodes_.push_back({times_s[segment] + length_s * part / parts, 0, 1, segment});
    }
  }
  nodes_.push_back({times_s.back(), 0, 1, times_s.size() - 2});
}

double TimeScaling::reachable(const Spline& spline, std::span<const Limits> limits,
                              std::size_t interval, double other_end, double& ceiling) const {
  const std::size_t segment = nodes_[interval].segment;
  const double begin = nodes_[interval].spline_time_s - spline.times_s()[segment];
  const double end = nodes_[interval + 1].spline_time_s - spline.times_s()[segment];
  const double span = 2 * (end - begin);
  double highest = 1;
  for (std::size_t joint = 0; joint < limits.size(); ++joint) {
    const Cubic piece = spline.piece(segment, joint);
    const double speed = piece.peak_speed(begin, end);
    const double bend = piece.peak_acceleration(begin, end);
    if (speed == 0) continue;
    const Limits& limit = limits[joint];
    ceiling = std::min(ceiling, square(limit.velocity / speed));
    if (bend > 0) ceiling = std::min(ceiling, limit.acceleration / bend);
    highest =
        std::min(highest, (speed * other_end + span * limit.acceleration) / (speed + span * bend));
  }
  return highest;
}

TimeScaling::Place TimeScaling::advance(const Place& from, double real_time_s) const noexcept {
  const Node& last = nodes_.back();
  if (real_time_s >= last.real_time_s) return {from.node, last.segment, last.spline_time_s};

  // Nearly always the same interval or the next; a search bounds the work when it is neither.
  auto next = nodes_.begin() + static_cast<std::ptrdiff_t>(from.node) + 1;
  if (next->real_time_s <= real_time_s) ++next;
  if (next->real_time_s <= real_time_s) {
    next = std::ranges::upper_bound(next, nodes_.end(), real_time_s, {}, &Node::real_time_s);
  }
  const Node& node = *(next - 1);
  const double elapsed_s = real_time_s - node.real_time_s;
  const double rate_per_s = (next->rate - node.rate) / (next->real_time_s - node.real_time_s);
  return {static_cast<std::size_t>(next - nodes_.begin()) - 1, node.segment,
          node.spline_time_s + (node.rate + rate_per_s * elapsed_s / 2) * elapsed_s};
}

}  // namespace tactus::core
