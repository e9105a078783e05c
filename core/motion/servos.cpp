#include "core/motion/servos.hpp"

namespace tactus::core {

Servos::Servos(const Description& robot, OperationalMode mode, double period_s)
    : shared_limits_(robot.shared_limits), period_s_(period_s) {
  servos_.reserve(robot.joints.size());
  for (const Joint& joint : robot.joints) {
    all_.set(servos_.size());
    servos_.emplace_back(joint, mode, period_s);
  }
}

JointValues Servos::reference_positions() const noexcept {
  JointValues position{};
  for (std::size_t i = 0; i < size(); ++i) position[i] = servos_[i].reference().position;
  return position;
}

double Servos::headroom(const JointValues& velocity, const JointSet& joints) const noexcept {
  JointValues own;
  double headroom = unlimited;
  for (std::size_t i = 0; i < size(); ++i) {
    own[i] = joints[i] ? velocity[i] : 0;
    headroom = std::min(headroom, servos_[i].limits().velocity / std::abs(own[i]));
  }
  return std::min(headroom, shared_headroom(shared_limits_, own));
}

void Servos::steer(const JointValues& wanted, const JointSet& joints, const Ramp& ramp) noexcept {
  const double share = std::min(headroom(wanted, joints), 1.0);
  JointValues goal;
  JointValues change;
  double distance = 0;
  bool slowing = false;
  for (std::size_t i = 0; i < size(); ++i) {
    if (!joints[i]) continue;
    const Servo& servo = servos_[i];
    // Or a joint at the end of its range would keep the others from ever reaching their speed.
    goal[i] = permitted_velocity(wanted[i] * share, servo.reference().position, servo.limits(),
                                 period_s_);
    change[i] = goal[i] - servo.setpoint().velocity;
    distance += change[i] * change[i];
    slowing = slowing || change[i] * servo.setpoint().velocity < 0;
  }
  distance = std::sqrt(distance);

  double progress = 1;  // of the way from the present velocities to the goal
  if (distance > 0) {
    DirectionLimits along;
    double acceleration = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      if (!joints[i]) continue;
      along.include(change[i] / distance, servos_[i].limits(), slowing ? Ramp{} : ramp);
      acceleration += servos_[i].setpoint().acceleration * change[i] / distance;
    }
    const double next =
        std::min({along.acceleration, std::max(acceleration, 0.0) + along.jerk * period_s_,
                  stopping_speed(distance, along.jerk, period_s_)});
    if (next * period_s_ * rounding_allowance < distance) progress = next * period_s_ / distance;
  }
  for (std::size_t i = 0; i < size(); ++i) {
    if (joints[i]) servos_[i].follow_velocity(goal[i] - (1 - progress) * change[i]);
  }
}

void Servos::brake(const JointSet& joints) noexcept {
  static constexpr JointValues standstill{};
  if ((joints & all_).none()) return;
  if (!at_rest()) {
    steer(standstill, joints);
    return;
  }
  for (std::size_t i = 0; i < size(); ++i) {
    if (joints[i]) servos_[i].follow_velocity(0);
  }
}

void Servos::keep_shared_limits() noexcept {
  if (shared_limits_.empty()) return;
  JointValues velocity;
  for (std::size_t i = 0; i < size(); ++i) velocity[i] = servos_[i].setpoint().velocity;
  const double share = shared_headroom(shared_limits_, velocity);
  if (share >= 1) return;
  for (std::size_t i = 0; i < size(); ++i) {
    const auto has_weight = [i](const SharedLimit& limit) { return limit.weights[i] != 0; };
    if (std::ranges::any_of(shared_limits_, has_weight)) servos_[i].slow_down(share);
  }
}

}  // namespace tactus::core
