#pragma once

#include "core/motion/servo.hpp"

namespace tactus::core {

/// How a motion speeds up. Slowing down always has the whole of the limits.
struct Ramp {
  bool gentle = false;  // at Limits::ramp_jerk
  double acceleration_share = 1;
};

/// The limits along a direction in joint space, of length one.
struct DirectionLimits {
  double acceleration = unlimited;
  double jerk = unlimited;

  void include(double component, const Limits& limits, const Ramp& ramp) noexcept {
    const double size = std::abs(component);
    acceleration = std::min(acceleration, limits.acceleration * ramp.acceleration_share / size);
    jerk = std::min(jerk, (ramp.gentle ? limits.ramp_jerk : limits.jerk) / size);
  }
};

/// A robot's servos, and the ways to move them as one.
class Servos {
 public:
  Servos(const Description& robot, OperationalMode mode, double period_s);

  Servo& operator[](std::size_t joint) noexcept { return servos_[joint]; }
  const Servo& operator[](std::size_t joint) const noexcept { return servos_[joint]; }
  auto begin() noexcept { return servos_.begin(); }
  auto end() noexcept { return servos_.end(); }
  auto begin() const noexcept { return servos_.begin(); }
  auto end() const noexcept { return servos_.end(); }
  std::size_t size() const noexcept { return servos_.size(); }
  const JointSet& all() const noexcept { return all_; }
  double period_s() const noexcept { return period_s_; }
  std::span<const SharedLimit> shared_limits() const noexcept { return shared_limits_; }

  bool at_rest() const noexcept { return std::ranges::all_of(servos_, &Servo::at_rest); }
  JointValues reference_positions() const noexcept;
  /// The largest factor by which these velocities could grow within every velocity limit.
  double headroom(const JointValues& velocity, const JointSet& joints) const noexcept;

  /// Drives those joints for one cycle, towards these velocities as a whole: they are scaled into
  /// the limits together, and change in proportion, so that the robot keeps its direction.
  void steer(const JointValues& wanted, const JointSet& joints, const Ramp& ramp = {}) noexcept;
  /// One cycle of the quickest stop.
  void brake(const JointSet& joints) noexcept;
  /// The last guard, after every servo has been driven. Only feedback terms should need it.
  void keep_shared_limits() noexcept;

 private:
  std::vector<Servo> servos_;
  std::span<const SharedLimit> shared_limits_;
  JointSet all_;
  double period_s_;
};

}  // namespace tactus::core
