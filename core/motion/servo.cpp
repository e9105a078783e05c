#include "core/motion/servo.hpp"

namespace tactus::core {

Servo::Servo(const Joint& joint, OperationalMode mode, double period_s)
    : period_s_(period_s),
      takes_position_(joint.takes != Takes::velocity),
      travel_(joint.delay_s, period_s),
      tolerance_(joint.tolerance),
      delay_s_(joint.delay_s) {
  set_limits(limits_of(joint, mode));
}

void Servo::set_limits(const Limits& limits) noexcept {
  limits_ = limits;
  if (limits.jerk * period_s_ > 2 * limits.acceleration) limits_.jerk = unlimited;  // never binds
}

void Servo::measure(const JointState& measured, bool fresh, double age_s) noexcept {
  measured_ = measured;
  age_s_ = age_s;
  sent_before_ = sent_;
  travel_.add(sent_.velocity * period_s_);
  unseen_travel_ = fresh ? travel_.in_flight() + sent_.velocity * age_s
                         : unseen_travel_ + sent_.velocity * period_s_;
}

void Servo::restart() noexcept {
  reference_ = {measured_.position};
  sent_ = sent_before_ = {};
  by_position_ = false;
  unseen_travel_ = 0;
  travel_.clear();
}

void Servo::freeze() noexcept {
  reference_ = {reference_.position};
  sent_ = sent_before_ = {};
}

void Servo::coast() noexcept {
  const double velocity = std::clamp(measured_.velocity, -limits_.velocity, limits_.velocity);
  sent_ = reference_ = {keep_in_range(predicted_position(), measured_, limits_), velocity};
  by_position_ = false;
}

void Servo::follow_velocity(double wanted) noexcept {
  by_position_ = false;
  // A joint that takes only velocity is not pulled back to a position, so it cannot creep.
  if (!takes_position_) reference_ = {predicted_position(), sent_.velocity, sent_.acceleration};
  sent_ = reference_ = step_at_velocity(wanted, reference_, limits_, period_s_);
}

void Servo::chase(const JointState& target, double speed_share) noexcept {
  const double error = following_error();
  Limits limits = limits_;
  limits.velocity *= speed_share;
  reference_ = step_to_position(target, reference_, limits, period_s_);
  if (takes_position_) {
    sent_ = reference_;
  } else {
    send_velocity(reference_.velocity + correction(error));
  }
}

void Servo::follow_position_fading(const JointState& target, double kept_share) noexcept {
  const double feedback = sent_.velocity - reference_.velocity;
  reference_ = step_to_position(target, reference_, limits_, period_s_);
  if (takes_position_) {
    sent_ = reference_;
  } else {
    send_velocity(reference_.velocity + feedback * kept_share);
  }
}

void Servo::slow_down(double share) noexcept {
  sent_before_.position = predicted_position();
  sent_ = step_at_velocity(sent_.velocity * share, sent_before_, limits_, period_s_);
}

void Servo::send_velocity(double wanted) noexcept {
  sent_.position = predicted_position();
  wanted = velocity_towards({0, wanted, reference_.acceleration}, sent_, limits_.jerk, period_s_);
  sent_ = step_at_velocity(wanted, sent_, limits_, period_s_);
}

JointState Servo::setpoint() const noexcept {
  if (takes_position_) return reference_;
  return {std::clamp(reference_.position, limits_.lower, limits_.upper), sent_.velocity,
          sent_.acceleration};
}

double Servo::correction(double error) noexcept {
  const bool at_goal = reference_.velocity == 0;
  // Parked sooner than it is woken, so that noise does not keep it busy.
  parked_ = at_goal && std::abs(error) <= tolerance_ * (parked_ ? 0.9 : 0.5);
  const double extra = creep(at_goal ? reference_.position - measured_.position : 0);
  // Travel that is still unseen does not count for a joint that has not moved in all that time.
  if (extra > 0 && is_stuck()) {
    parked_ = false;
    error = reference_.position - measured_.position;
  }
  if (parked_) return 0;
  // This gain stays stable even if the true delay is three times the declared one.
  const double gain_per_s = std::min(0.5 / (delay_s_ + period_s_), 20.0);
  // Gentle enough to brake from, and a blocked joint is not driven at full speed.
  double speed =
      std::min(gain_per_s * std::abs(error), std::sqrt(limits_.acceleration * std::abs(error)));
  if (limits_.limits_jerk()) speed = std::min(speed, std::cbrt(limits_.jerk * error * error) / 3);
  return std::copysign(std::min(speed + extra, limits_.velocity / 2), error);
}

// Friction, or a driver that rounds speeds down, can hold a joint just short of its goal. While it
// does not move, the speed asked of it rises. That begins gently, since a joint that lags also
// stands still for a moment as it turns back from an overshoot.
double Servo::creep(double offset) noexcept {
  constexpr double most_share = 0.15;  // of the velocity limit
  constexpr double rise_s = 0.6;
  if (std::abs(offset) <= 0.9 * tolerance_ || creep_ * offset < 0) creep_ = stuck_s_ = 0;
  if (std::abs(measured_.position - stuck_at_) > tolerance_ / 4) {
    stuck_at_ = measured_.position;
    stuck_s_ = 0;
  }
  stuck_s_ += period_s_;
  if (is_stuck()) {
    const double most = most_share * limits_.velocity;
    const double gentle_rise = 2 * (tolerance_ / response_s() + std::abs(creep_)) / response_s();
    const double rise = std::min(gentle_rise, most / rise_s) * period_s_;
    creep_ = std::copysign(std::min(std::abs(creep_) + rise, most), offset);
  }
  return std::abs(creep_);
}

}  // namespace tactus::core
