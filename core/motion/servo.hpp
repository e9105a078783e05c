#pragma once

#include <tactus/description.hpp>
#include <tactus/robot_state.hpp>

#include <cstddef>
#include <vector>

#include "core/motion/delay_line.hpp"
#include "core/motion/limiter.hpp"

namespace tactus::core {

Limits limits_of(const Joint& joint, OperationalMode mode) noexcept;

/// One joint's way from what a motion wants to a legal set-point, whichever kind the hardware
/// takes. In each cycle call measure(), then exactly one of restart() and the two follow().
class Servo {
 public:
  Servo(const Joint& joint, OperationalMode mode, double period_s);

  void measure(const JointState& measured) noexcept { measured_ = measured; }
  /// At rest, where the joint is.
  void restart() noexcept;
  /// At rest, at the last set-point.
  void freeze() noexcept { velocity_ = reference_.velocity = 0; }
  void follow_velocity(double wanted) noexcept;
  void follow_position(const JointState& target) noexcept;
  /// Only at rest.
  void set_limits(const Limits& limits) noexcept { limits_ = limits; }

  /// For the device.
  JointState setpoint() const noexcept;
  /// Where motions are planned from. It differs from the set-point by the feedback term alone.
  const JointState& reference() const noexcept { return reference_; }
  const JointState& measured() const noexcept { return measured_; }
  const Limits& limits() const noexcept { return limits_; }
  double tolerance() const noexcept { return tolerance_; }
  double delay_s() const noexcept { return delay_s_; }
  bool takes_position() const noexcept { return takes_position_; }
  /// Whether a position is being asked of the joint, so that it can fall behind.
  bool holds_position() const noexcept { return takes_position_ || by_position_; }

  bool at_rest() const noexcept { return velocity_ == 0 && reference_.velocity == 0; }
  /// How far the joint is behind its reference, beyond what the delay explains.
  double following_error() const noexcept { return reference_.position - predicted_position(); }

 private:
  /// Where the joint will be once the set-points in flight have taken effect.
  double predicted_position() const noexcept { return measured_.position + travel_.in_flight(); }
  double correction(double error) const noexcept;

  Limits limits_;
  JointState reference_;
  JointState measured_;
  double velocity_ = 0;  // the set-point's
  double period_s_;
  bool takes_position_;
  bool by_position_ = false;
  DelayLine travel_;
  double tolerance_;
  double delay_s_;
};

using Servos = std::vector<Servo>;

}  // namespace tactus::core
