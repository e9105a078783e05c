#pragma once

#include <tactus/commands.hpp>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "core/motion/limiter.hpp"

namespace tactus::core {

/// One joint between two waypoints, with time counted from the first.
struct Cubic {
  double c0, c1, c2, c3;

  static Cubic between(const JointState& from, const JointState& to, double duration_s) noexcept {
    const double per_s = 1 / duration_s;
    const double mean = (to.position - from.position) * per_s;
    return {from.position, from.velocity, (3 * mean - 2 * from.velocity - to.velocity) * per_s,
            (from.velocity + to.velocity - 2 * mean) * per_s * per_s};
  }

  double position(double t) const noexcept { return c0 + (c1 + (c2 + c3 * t) * t) * t; }
  double velocity(double t) const noexcept { return c1 + (2 * c2 + 3 * c3 * t) * t; }
  double acceleration(double t) const noexcept { return 2 * c2 + 6 * c3 * t; }

  /// The lowest and highest position from time 0 to `end`.
  std::pair<double, double> extent(double end) const noexcept;
  double peak_speed(double begin, double end) const noexcept;
  double peak_acceleration(double begin, double end) const noexcept;
};

/// A cubic spline through the waypoints, at their velocities where those are given.
///
/// Elsewhere its acceleration is continuous, except that it is flattened where it would swing past
/// a waypoint or out of a joint's range. It starts and ends at rest if that is within the limits,
/// and otherwise straight, which leaves the ramps to TimeScaling.
class Spline {
 public:
  /// The waypoints have been checked. Throws std::invalid_argument if their velocities take a
  /// joint out of its range.
  Spline(const std::vector<Waypoint>& waypoints, std::span<const Limits> limits);

  std::size_t joint_count() const noexcept { return joint_count_; }
  const std::vector<double>& times_s() const noexcept { return times_s_; }

  const JointState& knot(std::size_t waypoint, std::size_t joint) const noexcept {
    return knots_[waypoint * joint_count_ + joint];
  }

  Cubic piece(std::size_t segment, std::size_t joint) const noexcept {
    return Cubic::between(knot(segment, joint), knot(segment + 1, joint), duration_s(segment));
  }

 private:
  double& slope(std::size_t waypoint, std::size_t joint) noexcept {
    return knots_[waypoint * joint_count_ + joint].velocity;
  }
  double duration_s(std::size_t segment) const noexcept {
    return times_s_[segment + 1] - times_s_[segment];
  }
  double mean_velocity(std::size_t segment, std::size_t joint) const noexcept;
  bool can_ease(std::size_t segment, std::span<const Limits> limits) const noexcept;
  void solve_slopes(const std::vector<bool>& fixed);
  void tame(std::size_t joint, const Limits& limits, std::vector<bool> settled);
  double monotone_slope(std::size_t waypoint, std::size_t joint) const noexcept;

  std::size_t joint_count_;
  std::vector<double> times_s_;
  std::vector<JointState> knots_;  // by waypoint, then joint
};

}  // namespace tactus::core
