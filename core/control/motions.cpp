#include "core/control/motions.hpp"

#include <cstring>

namespace tactus::core {

Stream::Stream(std::size_t joint_count, const Policy& policy)
    : values_(joint_count),
      period_s_(policy.period_s()),
      timeout_s_(std::max(policy.stream_timeout_s, 1.5 * period_s_)) {}

void Stream::take(const LoopCommand& command, std::int64_t now_ns) noexcept {
  by_position_ = command.kind == LoopCommand::Kind::stream_position;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    const double value = command.values[i] * (by_position_ ? 1 : command.speed_ratio);
    changed_[i] = std::exchange(values_[i], value) != value;
  }
  seqno_ = command.seqno;
  taken_at_ns_ = now_ns;
}

Ending Stream::step(Servos& servos, std::int64_t now_ns) noexcept {
  if (static_cast<double>(now_ns - taken_at_ns_) * 1e-9 > timeout_s_) {
    return Diagnostic{.reason = Reason::stream_stale, .limit = timeout_s_};
  }
  for (std::size_t i = 0; i < servos.size(); ++i) {
    Servo& servo = servos[i];
    if (!by_position_) {
      servo.follow_velocity(values_[i]);
      continue;
    }
    // A fresh legal step passes as it is. Any other target is taken to be standing still, since
    // guessing at its velocity could overshoot it.
    const bool legal = now_ns == taken_at_ns_ && changed_[i] &&
                       is_one_step_away(values_[i], servo.reference(), servo.limits(), period_s_);
    const double velocity = legal ? (values_[i] - servo.reference().position) / period_s_ : 0;
    servo.follow_position({values_[i], velocity});
  }
  return std::nullopt;
}

VelocityJog::VelocityJog(const Description& robot, double period_s)
    : robot_(robot),
      position_(robot.joints.size()),
      wanted_(robot.joints.size()),
      period_s_(period_s) {
  for (const Chain& chain : robot.chains) kinematics_.emplace_back(chain, robot.joints);
}

void VelocityJog::begin(const LoopCommand& command, std::int64_t now_ns) noexcept {
  static_assert(sizeof twists_ <= sizeof command.values);
  std::memcpy(twists_.data(), command.values.data(), sizeof twists_);
  std::copy_n(command.values.begin(), wanted_.size(), wanted_.begin());
  chains_ = command.chains;
  until_ns_ = now_ns + std::llround(std::max(command.timeout_s - period_s_ / 2, 0.0) * 1e9);
  acceleration_share_ = std::min(command.speed_ratio, 1.0);
}

Ending VelocityJog::step(Servos& servos, const Tools& tools, std::int64_t now_ns) noexcept {
  if (now_ns > until_ns_) {
    if (std::ranges::all_of(servos, &Servo::at_rest)) return Diagnostic{};
    std::ranges::fill(wanted_, 0);
    acceleration_share_ = 1;
  } else if (chains_ != 0) {
    resolve_twists(servos, tools);
  }

  double progress = 1;  // of the way from the present velocities to the wanted ones
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const Servo& servo = servos[i];
    // Or a joint at the end of its range would keep the others from ever reaching their speed.
    const double reachable =
        permitted_velocity(wanted_[i], servo.reference().position, servo.limits(), period_s_);
    const double change = std::abs(reachable - servo.setpoint().velocity);
    const double step = servo.limits().acceleration * acceleration_share_ * period_s_;
    if (change > step * rounding_allowance) progress = std::min(progress, step / change);
  }
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const double present = servos[i].setpoint().velocity;
    servos[i].follow_velocity(progress == 1 ? wanted_[i]
                                            : present + progress * (wanted_[i] - present));
  }
  return std::nullopt;
}

void VelocityJog::resolve_twists(const Servos& servos, const Tools& tools) noexcept {
  for (std::size_t i = 0; i < servos.size(); ++i) position_[i] = servos[i].reference().position;
  std::ranges::fill(wanted_, 0);
  for (std::size_t chain = 0; chain < kinematics_.size(); ++chain) {
    if (((chains_ >> chain) & 1U) == 0) continue;
    if (!robot_.chains[chain].is_base) {
      kinematics_[chain].add_inverse(position_, twists_[chain], tools.tcp[chain], wanted_);
      continue;
    }
    for (const std::uint32_t joint : robot_.chains[chain].joints) {
      wanted_[joint] += component_of(twists_[chain], robot_.joints[joint].base_axis);
    }
  }
  // A joint at its speed limit, or near the end of its range, slows the whole motion.
  double share = 1;
  for (std::size_t i = 0; i < servos.size(); ++i) {
    if (std::abs(wanted_[i]) < 1e-9) continue;
    share = std::min(
        share,
        permitted_velocity(wanted_[i], position_[i], servos[i].limits(), period_s_) / wanted_[i]);
  }
  for (double& velocity : wanted_) velocity *= share;
}

PathFollower::PathFollower(const Description& robot, const Policy& policy)
    : target_(robot.joints.size()), previous_(robot.joints.size()), period_s_(policy.period_s()) {
  for (const Joint& joint : robot.joints) {
    patience_s_ = std::max(patience_s_, 1 + 10 * (joint.delay_s + period_s_));
  }
}

void PathFollower::begin(const Servos& servos) noexcept {
  for (std::size_t i = 0; i < servos.size(); ++i) previous_[i] = servos[i].reference().position;
  settling_s_ = 0;
}

Ending PathFollower::step(Servos& servos, bool path_ended) noexcept {
  if (path_ended) {
    if (settled(servos) || settling_s_ > patience_s_) return Diagnostic{};
    settling_s_ += period_s_;
  }
  for (std::size_t i = 0; i < servos.size(); ++i) {
    servos[i].follow_position({target_[i], (target_[i] - previous_[i]) / period_s_});
    previous_[i] = target_[i];
  }
  return std::nullopt;
}

bool PathFollower::settled(const Servos& servos) const noexcept {
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const Servo& servo = servos[i];
    const bool arrived =
        servo.at_rest() && std::abs(servo.reference().position - target_[i]) < 1e-9;
    const double error = std::max(std::abs(servo.measured().position - target_[i]),
                                  std::abs(servo.following_error()));
    if (!arrived || error > servo.tolerance()) return false;
  }
  return true;
}

Approach::Approach(const Description& robot, const Policy& policy)
    : path_(robot.joints.size()), follower_(robot, policy), period_s_(policy.period_s()) {}

void Approach::begin(const Servos& servos, std::span<const double> goal,
                     std::span<const double> speed, double speed_ratio) noexcept {
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const Limits& limits = servos[i].limits();
    const JointState& start = servos[i].reference();
    // A joint that is already moving may need all of its acceleration to stop in time.
    const double share = start.velocity == 0 ? std::min(speed_ratio, 1.0) : 1;
    path_.legs()[i] =
        speed[i] > 0
            ? PointToPoint::Leg{start, goal[i], std::min(speed[i] * speed_ratio, limits.velocity),
                                limits.acceleration * share}
            : PointToPoint::Leg{start, start.position, limits.velocity, limits.acceleration};
  }
  follower_.begin(servos);
  time_s_ = 0;
  planned_ = false;  // planned once a cycle, however many commands arrive in it
}

Ending Approach::step(Servos& servos) noexcept {
  if (!std::exchange(planned_, true)) path_.plan(period_s_);
  time_s_ += period_s_;
  path_.sample(time_s_, follower_.target());
  return follower_.step(servos, time_s_ >= path_.duration_s());
}

}  // namespace tactus::core
