#include "core/control/stream.hpp"

namespace tactus::core {

Stream::Stream(MotionContext& context)
    : context_(context),
      timeout_s_(std::max(context.policy.stream_timeout_s, 1.5 * context.policy.period_s())),
      smoother_(context.servos.size(), context.policy.period_s(), 0.9 * timeout_s_),
      samples_(context.servos.size()) {
  for (std::size_t i = 0; const Joint& joint : context.robot.joints) {
    base_joints_[i++] = joint.base_axis != BaseAxis::none;
  }
}

void Stream::take(const Sample& sample, bool is_first) noexcept {
  by_position_ = sample.by_position;
  smooths_ = sample.may_smooth && context_.policy.stream_smoothing;
  speed_share_ = sample.speed_share;
  if (is_first) {
    smoother_.begin(context_.servos.reference_positions());
    passing_ = true;
    steady_cycles_ = 0;
    cycles_needed_ = 50;
  }
  // Each joint can stop at its last target, but not if it waits for another.
  context_.follower.leave(by_position_ ? PathFollower::Braking::each_joint
                                       : PathFollower::Braking::together);
  for (std::size_t i = 0; i < context_.servos.size(); ++i) {
    constexpr double farthest = 1e12;  // keeps the arithmetic finite
    const Servo& servo = context_.servos[i];
    double value = std::clamp(sample.values[i], -farthest, farthest);
    value = by_position_ ? keep_in_range(value, servo.reference(), servo.limits())
                         : value * sample.speed_ratio;
    changed_[i] = std::exchange(values_[i], value) != value;
  }
  seqno_ = sample.seqno;
  taken_at_ns_ = context_.now_ns;
  fresh_ = true;
}

Ending Stream::step() noexcept {
  if (silence_s() > timeout_s_) {
    return Diagnostic{.reason = Reason::stream_stale, .limit = timeout_s_};
  }
  if (!by_position_) {
    follow_velocities();
  } else if (smooths_) {
    follow_smoothly();
  } else {
    follow_positions();
  }
  fresh_ = false;
  return std::nullopt;
}

void Stream::follow_velocities() noexcept {
  Servos& servos = context_.servos;
  JointValues wanted;
  // With a jerk limit, steering would level off at each sample of a stream that is still rising.
  bool legal = fresh_ && changed_.any();
  for (std::size_t i = 0; i < servos.size(); ++i) {
    wanted[i] = values_[i] * context_.pace();
    legal = legal &&
            is_legal_next(wanted[i], servos[i].setpoint(), servos[i].limits(), servos.period_s());
  }
  if (legal && servos.headroom(wanted, servos.all()) >= 1) {
    for (std::size_t i = 0; i < servos.size(); ++i) servos[i].follow_velocity(wanted[i]);
    return;
  }
  // A base keeps its arc whatever is asked of the joints that ride on it.
  servos.steer(wanted, base_joints_);
  servos.steer(wanted, ~base_joints_);
}

std::optional<double> Stream::legal_step(std::size_t joint) const noexcept {
  const Servo& servo = context_.servos[joint];
  const double period_s = context_.servos.period_s();
  const double velocity = (values_[joint] - servo.reference().position) / period_s;
  const bool legal = fresh_ && (changed_[joint] || velocity == 0) &&
                     is_legal_next(velocity, servo.reference(), servo.limits(), period_s);
  return legal ? std::optional(velocity) : std::nullopt;
}

// A fresh legal step passes as it is. Any other target is taken to be standing still, since
// guessing at its velocity could overshoot it.
void Stream::follow_positions() noexcept {
  const JointValues shares = speed_shares(values_);
  for (std::size_t i = 0; i < context_.servos.size(); ++i) {
    Servo& servo = context_.servos[i];
    JointState target{values_[i]};
    if (const auto velocity = legal_step(i)) {
      target = {values_[i], *velocity,
                (*velocity - servo.reference().velocity) / context_.servos.period_s()};
    }
    servo.follow_position(target, shares[i]);
  }
}

bool Stream::has_been_steady() noexcept {
  const double period_s = context_.servos.period_s();
  bool legal = fresh_;
  for (std::size_t i = 0; i < samples_.size(); ++i) {
    const Limits& limits = context_.servos[i].limits();
    JointState& sample = samples_[i];
    const double velocity = (values_[i] - sample.position) / period_s;
    legal = legal && std::abs(velocity) <= limits.velocity &&
            reachable_velocities(sample, limits, period_s).nearest(velocity) == velocity;
    sample = {values_[i], velocity, (velocity - sample.velocity) / period_s};
  }
  steady_cycles_ = legal ? steady_cycles_ + 1 : 0;
  return steady_cycles_ > cycles_needed_;
}

void Stream::follow_smoothly() noexcept {
  Servos& servos = context_.servos;
  if (fresh_) smoother_.add(values_);
  const bool was_passing = passing_;
  passing_ = smoother_.at_loop_rate() && (passing_ || std::ranges::all_of(servos, &Servo::stands));
  const bool steady = has_been_steady();
  bool legal = passing_ || steady;
  for (std::size_t i = 0; legal && i < servos.size(); ++i) legal = legal_step(i).has_value();
  passing_ = legal;
  // Going back and forth between passing and smoothing would shake the robot.
  if (was_passing && !passing_) cycles_needed_ *= 2, steady_cycles_ = 0;
  const bool catching_up = steady && !was_passing;
  if (passing_ || catching_up) smoother_.catch_up();
  smoother_.advance();
  if (passing_) {
    follow_positions();
    return;
  }
  if (catching_up) {
    const JointValues shares = speed_shares(values_);
    for (std::size_t i = 0; i < servos.size(); ++i)
      servos[i].follow_position(samples_[i], shares[i]);
    return;
  }
  JointValues curve;
  for (std::size_t i = 0; i < servos.size(); ++i) curve[i] = smoother_.position(i);
  const JointValues shares = speed_shares(curve);
  for (std::size_t i = 0; i < servos.size(); ++i) {
    servos[i].follow_position(smoother_.target(i, servos[i].reference(), servos[i].limits()),
                              shares[i]);
  }
}

// The joint with the longest way to go gets the override's share, and the others keep in step.
JointValues Stream::speed_shares(const JointValues& target) const noexcept {
  const Servos& servos = context_.servos;
  JointValues shares;
  std::fill_n(shares.begin(), servos.size(), 1);
  const double most = context_.speed_override * speed_share_;
  if (most == 1) return shares;
  double longest_s = 1e-300;
  for (std::size_t i = 0; i < servos.size(); ++i) {
    shares[i] = std::abs(target[i] - servos[i].reference().position) / servos[i].limits().velocity;
    longest_s = std::max(longest_s, shares[i]);
  }
  for (std::size_t i = 0; i < servos.size(); ++i) shares[i] = shares[i] / longest_s * most;
  return shares;
}

}  // namespace tactus::core
