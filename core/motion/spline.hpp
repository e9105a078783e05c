#pragma once

#include <tactus/commands.hpp>

#include "core/motion/polynomial.hpp"

namespace tactus::core {

/// A spline through the waypoints, at their velocities where those are given. Its time is the
/// waypoints' own, whatever the speed at which it is run.
///
/// It is cubic, with continuous acceleration, except that it is flattened where it would swing past
/// a waypoint or out of a joint's range. It starts and ends at rest if that is within the limits,
/// and otherwise straight. For a joint with a jerk limit it is quintic, so that the acceleration is
/// continuous everywhere.
class Spline {
 public:
  /// At least two waypoints, which have been checked. Throws std::invalid_argument if their
  /// velocities take a joint out of its range.
  Spline(const std::vector<Waypoint>& waypoints, std::span<const Limits> limits);

  /// If that state, one for each joint, is very near the start: bends the first moments so that
  /// they begin with it exactly.
  bool continue_from(std::span<const JointState> state, std::span<const Limits> limits);

  std::size_t joint_count() const noexcept { return joint_count_; }
  const std::vector<double>& times_s() const noexcept { return times_s_; }
  std::size_t last() const noexcept { return times_s_.size() - 1; }
  bool is_moving_at(std::size_t waypoint) const noexcept;

  std::span<const JointState> knots(std::size_t waypoint) const noexcept {
    return std::span(knots_).subspan(waypoint * joint_count_, joint_count_);
  }

  Polynomial piece(std::size_t segment, std::size_t joint) const noexcept {
    return Polynomial::between(knots(segment)[joint], knots(segment + 1)[joint],
                               duration_s(segment), quintic_[joint]);
  }

 private:
  JointState& knot(std::size_t waypoint, std::size_t joint) noexcept {
    return knots_[waypoint * joint_count_ + joint];
  }
  double duration_s(std::size_t segment) const noexcept {
    return times_s_[segment + 1] - times_s_[segment];
  }
  Polynomial cubic(std::size_t segment, std::size_t joint) const noexcept {
    return Polynomial::cubic(knots(segment)[joint], knots(segment + 1)[joint], duration_s(segment));
  }
  double mean_velocity(std::size_t segment, std::size_t joint) const noexcept;
  bool can_ease(std::size_t segment, std::span<const Limits> limits) const noexcept;
  void solve_slopes(const std::vector<bool>& fixed);
  void tame(std::size_t joint, const Limits& limits, std::vector<bool> settled);
  double monotone_slope(std::size_t waypoint, std::size_t joint) const noexcept;
  void choose_accelerations();

  std::size_t joint_count_;
  JointSet quintic_;
  std::vector<double> times_s_;
  std::vector<JointState> knots_;  // by waypoint, then joint
};

/// Whether a cubic could cover that distance from rest in that time. It peaks at up to 1.5 times
/// its mean speed, and 6 times that over its duration.
inline bool can_ease(double distance, double duration_s, const Limits& limits) noexcept {
  const double speed = std::abs(distance) / duration_s;
  return 1.5 * speed <= limits.velocity && 6 * speed / duration_s <= limits.acceleration;
}

/// Hyman's bound: between two such slopes a cubic does not overshoot.
inline double bounded_slope(double velocity, double mean_before, double mean_after,
                            double factor = 3) noexcept {
  if (mean_before * mean_after <= 0 || velocity * mean_after <= 0) return 0;
  return std::copysign(
      std::min({std::abs(velocity), factor * std::abs(mean_before), factor * std::abs(mean_after)}),
      mean_after);
}

}  // namespace tactus::core
