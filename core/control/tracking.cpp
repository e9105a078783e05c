#include "core/control/tracking.hpp"

namespace tactus::core {
namespace {

// Shares of the tracking tolerance: behind by the first the plan begins to slow, and by the second
// it stands still.
constexpr double slowing_from = 0.3;
constexpr double waiting_from = 0.8;
// The plan never quite stops, so that a joint's heading shows when a new motion backs away.
constexpr double slowest_pace = 0.005;
constexpr double pace_recovery_per_s = 2;
// Wheels and their drivers lag by up to this, on top of the delay that a device declares.
constexpr double wheel_lag_s = 0.25;
constexpr double memory_s = 1;  // of the speeds and gaps that can have put a joint off its path

}  // namespace

Tracking::Tracking(MotionContext& context) : context_(context) {
  late_s_ = std::max(0.15, 2 * context.policy.period_s());
  for (const Joint& joint : context.robot.joints) {
    watches_.push_back({.tolerance = context.policy.tracking_tolerance.of(joint)});
    late_s_ = std::max(late_s_, 1.5 * joint.delay_s);
  }
}

void Tracking::idle() noexcept {
  if (!std::exchange(idle_, true)) {
    context_.tracking_pace = 1;
    for (Watch& watch : watches_) watch.heading = watch.astray_s = watch.stuck_s = 0;
  }
  if (may_be_blocked_.none()) return;
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    watches_[i].time_standstill(context_.servos[i], context_.servos.period_s());
    if (may_be_blocked_[i] && context_.servos[i].at_rest()) release_if_blocked(i);
  }
}

inline void Tracking::Watch::time_standstill(const Servo& servo, double period_s) noexcept {
  still_s += period_s;
  if (std::abs(servo.measured().position - still_at) <= servo.tolerance()) return;
  still_at = servo.measured().position;
  still_s = 0;
}

void Tracking::release_if_blocked(std::size_t joint) noexcept {
  Servo& servo = context_.servos[joint];
  const Watch& watch = watches_[joint];
  if (watch.still_s < 0.2 + 2 * servo.delay_s() + context_.feedback_age_s) return;
  // What it was off by before the motion is a steady load, under which it must not be let down.
  may_be_blocked_[joint] = false;
  const double offset = std::abs(servo.following_error() - watch.first_error);
  if (servo.takes_position() && offset > std::max(2 * servo.tolerance(), watch.tolerance / 10))
    servo.restart();
}

Ending Tracking::check(bool plan_can_wait) noexcept {
  const double period_s = context_.servos.period_s();
  for (std::size_t i = 0; idle_ && i < watches_.size(); ++i) {
    watches_[i].still_s = 0;
    if (!may_be_blocked_[i]) watches_[i].first_error = context_.servos[i].following_error();
  }
  idle_ = false;
  may_be_blocked_.reset();
  if (context_.feedback_silence_s > 1 + 2 * late_s_) {
    return Diagnostic{.reason = Reason::feedback_stale, .value = context_.feedback_silence_s};
  }
  const double kept = 1 - period_s / memory_s;
  recent_age_s_ = std::max(context_.feedback_age_s, recent_age_s_ * kept);
  double pace = std::min(context_.tracking_pace + pace_recovery_per_s * period_s,
                         2 - context_.feedback_silence_s / late_s_);
  Diagnostic first_failure;
  const std::span<Watch> watches = watches_;
  for (std::size_t i = 0; i < watches.size(); ++i) {
    Servo& servo = context_.servos[i];
    Watch& watch = watches[i];
    const double velocity = servo.reference().velocity;
    if (velocity != 0) watch.heading = std::copysign(1.0, velocity);
    watch.recent_speed = std::max(std::abs(servo.setpoint().velocity), watch.recent_speed * kept);
    watch.time_standstill(servo, period_s);
    if (!servo.holds_position()) continue;

    // Nearly always so, and then nothing below applies.
    if (std::abs(servo.following_error()) <= slowing_from * watch.tolerance) {
      watch.astray_s = watch.stuck_s = 0;
      watch.stuck_at = servo.measured().position;
      continue;
    }
    const double behind = servo.following_error() * watch.heading;
    pace =
        std::min(pace, (waiting_from - behind / watch.tolerance) / (waiting_from - slowing_from));
    const Ending failure = check_joint(i, behind, plan_can_wait);
    if (!failure) continue;
    if (first_failure.ok()) first_failure = *failure;
    // Left with its far target, it would carry on through the stop, or leap when it is freed.
    if (servo.takes_position()) servo.restart();
  }
  context_.tracking_pace = plan_can_wait ? std::clamp(pace, slowest_pace, 1.0) : 1;
  if (first_failure.ok()) return std::nullopt;
  return first_failure;
}

// The declared delay is only an estimate, and a gap holds up set-points as well as feedback. Joints
// that share a limit share a motor, so one's lag shows in the other too.
double Tracking::excused(std::size_t joint) const noexcept {
  const Servo& servo = context_.servos[joint];
  double speed = watches_[joint].recent_speed;
  for (const SharedLimit& limit : context_.servos.shared_limits()) {
    for (std::size_t other = 0; limit.weights[joint] != 0 && other < watches_.size(); ++other) {
      speed = std::max(speed, std::min(watches_[other].recent_speed *
                                           std::abs(limit.weights[other] / limit.weights[joint]),
                                       servo.limits().velocity));
    }
  }
  return speed * (servo.delay_s() + recent_age_s_ + (servo.takes_position() ? 0 : wheel_lag_s));
}

Ending Tracking::check_joint(std::size_t joint, double behind, bool plan_can_wait) noexcept {
  const Servo& servo = context_.servos[joint];
  const double period_s = context_.servos.period_s();
  Watch& watch = watches_[joint];

  // One old measurement proves nothing, so the error must last.
  const double error = std::abs(servo.following_error());
  const double allowed =
      error > watch.tolerance ? watch.tolerance + excused(joint) : watch.tolerance;
  watch.astray_s = error > allowed ? watch.astray_s + period_s : 0;
  if (watch.astray_s > servo.delay_s())
    return Diagnostic{Reason::tracking_error, joint, error, allowed};

  const double position = servo.measured().position;
  const bool awaited = plan_can_wait && context_.speed_override > 0 &&
                       behind > std::max(slowing_from * watch.tolerance,
                                         std::min(2 * servo.tolerance(), 0.7 * watch.tolerance));
  if (!awaited || (position - watch.stuck_at) * watch.heading > servo.tolerance()) {
    watch.stuck_at = position;
    watch.stuck_s = 0;
  }
  watch.stuck_s += period_s;
  if (watch.stuck_s > patience_s(servo, period_s))
    return Diagnostic{Reason::blocked, joint, error, watch.stuck_s};
  return std::nullopt;
}

}  // namespace tactus::core
