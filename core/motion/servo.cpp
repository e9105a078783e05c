#include "core/motion/servo.hpp"

namespace tactus::core {

Limits limits_of(const Joint& joint, OperationalMode mode) noexcept {
  if (mode == OperationalMode::manual_reduced_speed) {
    return {joint.lower, joint.upper, joint.reduced_velocity, joint.reduced_acceleration};
  }
  return {joint.lower, joint.upper, joint.velocity, joint.acceleration};
}

Servo::Servo(const Joint& joint, OperationalMode mode, double period_s)
    : limits_(limits_of(joint, mode)),
      period_s_(period_s),
      takes_position_(joint.takes != Takes::velocity),
      travel_(joint.delay_s, period_s),
      tolerance_(joint.tolerance),
      delay_s_(joint.delay_s) {}

void Servo::restart() noexcept {
  reference_ = {measured_.position, 0};
  velocity_ = 0;
  travel_.clear();
}

void Servo::follow_velocity(double wanted) noexcept {
  by_position_ = false;
  // A joint that takes only velocity is not pulled back to a position, so it cannot creep.
  if (!takes_position_) reference_ = {predicted_position(), velocity_};
  reference_ = step_at_velocity(wanted, reference_, limits_, period_s_);
  velocity_ = reference_.velocity;
  travel_.add(velocity_ * period_s_);
}

void Servo::follow_position(const JointState& target) noexcept {
  by_position_ = true;
  const double error = following_error();
  reference_ = step_to_position(target, reference_, limits_, period_s_);
  velocity_ = takes_position_
                  ? reference_.velocity
                  : limit_velocity(reference_.velocity + correction(error),
                                   {predicted_position(), velocity_}, limits_, period_s_);
  travel_.add(velocity_ * period_s_);
}

JointState Servo::setpoint() const noexcept {
  if (takes_position_) return reference_;
  return {std::clamp(reference_.position, limits_.lower, limits_.upper), velocity_};
}

double Servo::correction(double error) const noexcept {
  if (reference_.velocity == 0 && std::abs(error) <= tolerance_ / 2) return 0;
  // This gain stays stable even if the true delay is three times the declared one.
  const double gain_per_s = std::min(0.5 / (delay_s_ + period_s_), 20.0);
  // Gentle enough to brake from, and a blocked joint is not driven at full speed.
  const double speed =
      std::min({gain_per_s * std::abs(error), std::sqrt(limits_.acceleration * std::abs(error)),
                limits_.velocity / 2});
  return std::copysign(speed, error);
}

}  // namespace tactus::core
