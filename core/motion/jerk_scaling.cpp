#include "core/motion/jerk_scaling.hpp"

#include <optional>

namespace tactus::core {
namespace {

/// How many times as long the timing must take for every joint to be legal at one instant.
double excess_at(const Spline& spline, std::size_t segment, const Polynomial& clock, double into_s,
                 const TimingRules& rules) {
  const double place = clock.position(into_s) - spline.times_s()[segment];
  const double r = clock.velocity(into_s);
  const double r1 = clock.acceleration(into_s);
  JointValues velocity;
  double speed = 0;
  double acceleration = 0;
  double jerk = 0;
  for (std::size_t joint = 0; joint < spline.joint_count(); ++joint) {
    const Polynomial piece = spline.piece(segment, joint);
    const Limits& limits = rules.limits[joint];
    const double q1 = piece.velocity(place);
    const double q2 = piece.acceleration(place);
    velocity[joint] = q1 * r;
    speed = std::max(speed, std::abs(q1 * r) / limits.velocity);
    acceleration = std::max(acceleration, std::abs(q2 * r * r + q1 * r1) / limits.acceleration);
    jerk = std::max(
        jerk, std::abs(piece.jerk(place) * r * r * r + 3 * q2 * r * r1 + q1 * clock.jerk(into_s)) /
                  limits.jerk);
  }
  return std::max({speed, std::sqrt(acceleration), std::cbrt(jerk),
                   1 / shared_headroom(rules.shared_limits, velocity)});
}

/// The same for all of it, judged on both sides of each node and each edge of the grid.
double excess_of(const Timing& timing, const TimeScaling& scaling, const TimingRules& rules) {
  const std::vector<Timing::Node>& nodes = timing.nodes();
  double excess = 0;
  double begin_s = 0;
  std::size_t node = 0;
  for (const GridCell& cell : scaling.grid()) {
    const bool last = &cell == &scaling.grid().back();
    const double cell_end_s = last ? timing.duration_s() : timing.time_at(cell.end_s);
    while (begin_s < cell_end_s) {
      while (nodes[node + 1].time_s <= begin_s) ++node;
      const double end_s = std::min(cell_end_s, nodes[node + 1].time_s);
      for (const double time_s : {begin_s, (begin_s + end_s) / 2, end_s}) {
        excess = std::max(excess, excess_at(scaling.spline(), cell.segment, timing.piece(node),
                                            time_s - nodes[node].time_s, rules));
      }
      begin_s = end_s;
    }
  }
  return excess;
}

/// A cubic B-spline with control points on the timing, about `step_s` apart. It rises as the timing
/// does, keeps a steady rate as it is, and spreads each change of rate over the steps around it.
Timing smoothed(const Timing& timing, double step_s) {
  constexpr double most_steps = 200'000;
  const double steps = std::clamp(std::round(timing.duration_s() / step_s), 2.0, most_steps);
  step_s = timing.duration_s() / steps;
  std::vector<double> points;
  for (int i = 0; i <= static_cast<int>(steps); ++i)
    points.push_back(timing.at(i * step_s).position);
  points.back() = timing.nodes().back().spline_time_s;
  // An end at rest is a point repeated. Any other is carried straight on.
  const auto extend = [&](double rate) {
    const double end = points.back();
    points.push_back(rate == 0 ? end : 2 * end - points[points.size() - 2]);
    if (rate == 0) points.push_back(end);
    std::ranges::reverse(points);
  };
  extend(timing.nodes().back().rate);
  extend(timing.nodes().front().rate);

  std::vector<Timing::Node> nodes;
  for (std::size_t i = 1; i + 1 < points.size(); ++i) {
    nodes.push_back({static_cast<double>(i - 1) * step_s,
                     points[i] + (points[i - 1] - 2 * points[i] + points[i + 1]) / 6,
                     (points[i + 1] - points[i - 1]) / (2 * step_s)});
  }
  nodes.front().spline_time_s = 0;
  nodes.back().spline_time_s = timing.nodes().back().spline_time_s;
  return Timing(std::move(nodes));
}

}  // namespace

// Several degrees of smoothing are tried. Each is slowed as a whole until it is legal, and the
// quickest is kept.
Timing legal_timing(const TimeScaling& scaling, const TimingRules& rules) {
  double ramp_s = 0;
  for (const Limits& limits : rules.limits) {
    ramp_s = std::max(ramp_s, std::min(limits.acceleration / limits.jerk,
                                       std::sqrt(limits.velocity / limits.jerk)));
  }
  if (ramp_s == 0) return scaling.quickest(rules);

  std::optional<Timing> best;
  const auto consider = [&](Timing timing) {
    constexpr double between_samples = 1.001;
    const double excess = excess_of(timing, scaling, rules);
    if (excess > 1) timing.stretch(excess * between_samples);
    if (!best || timing.duration_s() < best->duration_s()) best = std::move(timing);
    return excess <= 1;
  };
  const Spline& spline = scaling.spline();
  if (!(rules.from_rest && spline.is_moving_at(0)) &&
      !(rules.to_rest && spline.is_moving_at(spline.last()))) {
    const double end_s = spline.times_s().back();
    const bool legal =
        consider(Timing({{0, 0, rules.rate}, {end_s / rules.rate, end_s, rules.rate}}));
    if (legal && rules.top_rate <= rules.rate) return *best;
  }
  for (const double step_s : {2 * ramp_s, 1.2 * ramp_s, 0.6 * ramp_s, 0.25 * ramp_s}) {
    TimingRules gentler = rules;
    for (Limits& limits : gentler.limits) {
      limits.acceleration = std::min(limits.acceleration, limits.jerk * step_s);
    }
    consider(smoothed(scaling.quickest(gentler, 1.5 * step_s), step_s));
  }
  return *best;
}

}  // namespace tactus::core
