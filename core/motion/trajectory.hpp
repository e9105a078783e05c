#pragma once

#include <tactus/commands.hpp>

#include <span>
#include <vector>

#include "core/motion/spline.hpp"
#include "core/motion/time_scaling.hpp"

namespace tactus::core {

/// A checked trajectory, prepared off the loop and only read on it.
class Trajectory {
 public:
  using Place = TimeScaling::Place;

  /// Takes waypoints that check_waypoints has passed.
  Trajectory(const std::vector<Waypoint>& waypoints, std::span<const Limits> limits);

  /// In real time, which the limits may have made longer than max_time_s().
  double duration_s() const noexcept { return scaling_.duration_s(); }
  double max_time_s() const noexcept { return spline_.times_s().back(); }
  std::size_t last_waypoint() const noexcept { return spline_.times_s().size() - 1; }

  double position(std::size_t waypoint, std::size_t joint) const noexcept {
    return spline_.knot(waypoint, joint).position;
  }

  /// Zero where none was given.
  JointState tolerance(std::size_t waypoint, std::size_t joint) const noexcept {
    if (tolerances_.empty()) return {};
    return tolerances_[waypoint * spline_.joint_count() + joint];
  }

  Place sample(const Place& from, double time_s, std::span<double> position) const noexcept;

 private:
  Spline spline_;
  TimeScaling scaling_;
  std::vector<JointState> tolerances_;  // by waypoint, then joint; empty if there are none
};

}  // namespace tactus::core
