#pragma once

#include "core/motion/delay_line.hpp"
#include "core/motion/limiter.hpp"

namespace tactus::core {

/// One joint's way from what a motion wants to a legal set-point, whichever kind the hardware
/// takes. In each cycle call measure(), then exactly one of restart() and the follow functions.
class Servo {
 public:
  Servo(const Joint& joint, OperationalMode mode, double period_s);

  /// A measurement that is not `fresh` is the same one as in the last cycle.
  void measure(const JointState& measured, bool fresh = true, double age_s = 0) noexcept;
  /// At rest, where the joint is.
  void restart() noexcept;
  /// At rest, at the last set-point.
  void freeze() noexcept;
  /// Where the joint is, and moving as it does, while something else drives it.
  void coast() noexcept;
  void follow_velocity(double wanted) noexcept;
  void brake() noexcept { follow_velocity(velocity_towards({}, sent_, limits_.jerk, period_s_)); }
  /// At no more than that share of the velocity limit.
  void follow_position(const JointState& target, double speed_share = 1) noexcept;
  /// For a stop: keeps only that share of the last feedback term, so it makes up no lost ground.
  void follow_position_fading(const JointState& target, double kept_share) noexcept;
  /// Afterwards, for a joint that takes only velocity: scales this cycle's, as far as is legal.
  void slow_down(double share) noexcept;
  /// Only at rest.
  void set_limits(const Limits& limits) noexcept;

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

  /// Whether the reference is still, and whether the set-point is too.
  bool stands() const noexcept { return is_still(reference_); }
  bool at_rest() const noexcept { return is_still(reference_) && is_still(sent_); }
  /// How far the joint is behind its reference, beyond what the delay and the age explain.
  double following_error() const noexcept { return reference_.position - predicted_position(); }

 private:
  /// Where the joint will be once the set-points that it was sent have taken effect.
  double predicted_position() const noexcept { return measured_.position + unseen_travel_; }
  /// With a jerk limit, the acceleration takes a cycle of its own to reach zero.
  bool is_still(const JointState& state) const noexcept {
    return state.velocity == 0 && (state.acceleration == 0 || !limits_.limits_jerk());
  }
  void chase(const JointState& target, double speed_share) noexcept;
  void send_velocity(double wanted) noexcept;
  double correction(double error) noexcept;
  double creep(double offset) noexcept;
  /// A gap in the feedback only looks like that.
  bool is_stuck() const noexcept {
    return age_s_ < response_s() && stuck_s_ > response_s() + age_s_;
  }
  double response_s() const noexcept { return 0.1 + 2 * (delay_s_ + period_s_); }

  Limits limits_;
  JointState reference_;
  JointState measured_;
  JointState sent_;         // for a joint that takes only velocity; its position is not used
  JointState sent_before_;  // in the last cycle
  double period_s_;
  bool takes_position_;
  bool by_position_ = false;
  bool parked_ = false;  // near enough to a goal to be left alone
  double age_s_ = 0;
  double unseen_travel_ = 0;
  DelayLine travel_;
  double tolerance_;
  double delay_s_;
  double stuck_at_ = 0;
  double stuck_s_ = 0;
  double creep_ = 0;
};

inline void Servo::follow_position(const JointState& target, double speed_share) noexcept {
  if (!std::exchange(by_position_, true)) parked_ = false, stuck_s_ = creep_ = 0;
  if (takes_position_ && speed_share == 1 &&
      is_plainly_legal(target, reference_, limits_, period_s_)) {
    sent_ = reference_ = target;
  } else {
    chase(target, speed_share);
  }
}

}  // namespace tactus::core
