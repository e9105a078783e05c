#pragma once

#include <optional>

#include "core/motion/time_scaling.hpp"

namespace tactus::core {

/// A spline with its timing, prepared off the loop and only read on it.
class Trajectory {
 public:
  struct Plan {
    std::vector<Waypoint> waypoints;  // checked, in the robot's joint order, the first at time zero
    JointSet joints;                  // those that it drives; the others' positions do not change
    std::vector<Limits> shape_limits;  // the same whatever the speed, so that the path is too
    TimingRules rules;
    bool retime = false;  // times that are too fast are replaced by the nearest possible
    const Trajectory* predecessor = nullptr;  // to run through from, if it ends as this begins
    std::size_t added_waypoints = 0;          // before the client's first
  };

  /// Throws as Spline does.
  explicit Trajectory(const Plan& plan);

  const JointSet& joints() const noexcept { return joints_; }
  const Spline& spline() const noexcept { return spline_; }
  const Bottleneck& bottleneck() const noexcept { return bottleneck_; }
  /// What the client's times are divided by.
  double speed_ratio() const noexcept { return speed_ratio_; }
  /// How long the client asked it to take.
  double asked_s() const noexcept { return asked_s_; }
  bool starts_at_rest() const noexcept {
    return stopping_.nodes().front().rate == 0 || !spline_.is_moving_at(0);
  }
  std::size_t added_waypoints() const noexcept { return added_waypoints_; }

  /// It ends at rest. It begins as fast as it can, and leaves speeding up to the clock.
  const Timing& stopping() const noexcept { return stopping_; }
  /// For one that ends in motion: the timing that does not brake for its end.
  const std::optional<Timing>& passing() const noexcept { return passing_; }
  /// When the stopping timing begins to brake for the end.
  double braking_from_s() const noexcept { return braking_from_s_; }
  bool continues(const Trajectory& other) const noexcept;

  bool has_tolerances() const noexcept { return !tolerances_.empty(); }
  /// Zero where none was given.
  JointState tolerance(std::size_t waypoint, std::size_t joint) const noexcept {
    if (tolerances_.empty()) return {};
    return tolerances_[waypoint * spline_.joint_count() + joint];
  }

  /// The last waypoint at or before that time of the spline's.
  std::size_t waypoint_before(double spline_time_s) const noexcept;
  void sample(const Timing& timing, double time_s, std::span<double> position) const noexcept;
  void sample(const Timing& timing, double time_s, std::span<JointState> state) const noexcept;

 private:
  Timing choose_timings(const Plan& plan);
  void find_braking();

  JointSet joints_;
  double speed_ratio_;
  double asked_s_;
  std::size_t added_waypoints_;
  Spline spline_;
  bool continues_;
  Bottleneck bottleneck_;
  std::optional<Timing> passing_;
  Timing stopping_;
  double braking_from_s_ = 0;
  std::vector<JointState> tolerances_;    // by waypoint, then joint; empty if there are none
  mutable std::size_t last_segment_ = 0;  // where a search begins
};

}  // namespace tactus::core
