#include "core/control/effort_guard.hpp"

namespace tactus::core {
namespace {

constexpr double usable_velocity_share = 0.9;
// The robot lags behind its braking ramp, so the ramp must end well short of the range's end.
constexpr double stopping_distance_factor = 2;
constexpr double margin_share = 0.01;  // of the range, at each end
constexpr double longest_silence_s = 0.05;

}  // namespace

EffortGuard::EffortGuard(MotionContext& context)
    : context_(context), effort_(context.servos.size()), watches_(context.servos.size()) {}

Diagnostic EffortGuard::begin(std::span<const double> effort) noexcept {
  since_measured_s_ = 0;
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    const double limit = context_.robot.joints[i].effort;
    if (std::abs(effort[i]) > limit) return {Reason::effort_too_low, i, std::abs(effort[i]), limit};
    effort_[i] = effort[i];
    const Servo& servo = context_.servos[i];
    const Interval bounds{servo.limits().lower - servo.tolerance(),
                          servo.limits().upper + servo.tolerance()};
    watches_[i] = {servo.measured().velocity, 0, bounds};
  }
  // No joint has room to wait for another.
  context_.follower.leave(PathFollower::Braking::each_joint);
  return {};
}

Ending EffortGuard::step(std::span<const double> wanted) noexcept {
  const double period_s = context_.servos.period_s();
  since_measured_s_ += period_s;
  if (context_.speed_override < 1) return Diagnostic{Reason::effort_overridden};
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    if (const Ending ending = check_joint(i)) return ending;
  }
  if (context_.feedback_silence_s == 0) since_measured_s_ = 0;

  for (std::size_t i = 0; i < watches_.size(); ++i) {
    const Joint& joint = context_.robot.joints[i];
    effort_[i] = limit_effort(wanted[i], effort_[i], joint.effort, joint.effort_rate * period_s);
  }
  return std::nullopt;
}

Ending EffortGuard::check_joint(std::size_t joint) noexcept {
  const Servo& servo = context_.servos[joint];
  const Limits& limits = servo.limits();
  const auto [position, velocity, unmeasured] = servo.measured();
  const double period_s = context_.servos.period_s();
  Watch& watch = watches_[joint];
  if (context_.feedback_silence_s > longest_silence_s + 2 * (servo.delay_s() + period_s))
    return Diagnostic{.reason = Reason::feedback_stale, .value = context_.feedback_silence_s};
  if (context_.feedback_silence_s == 0)
    watch.acceleration = (velocity - std::exchange(watch.velocity, velocity)) / since_measured_s_;

  // If this cycle's effort is let through, the braking can take hold no sooner than this.
  const double reaction_s = context_.feedback_age_s + servo.delay_s() + 2 * period_s;
  const double later = velocity + watch.acceleration * reaction_s;
  if (std::max(std::abs(velocity), std::abs(later)) > usable_velocity_share * limits.velocity)
    return Diagnostic{Reason::near_velocity_limit, joint, std::abs(velocity), limits.velocity};

  // A joint that begins within a margin may stay there, but not go farther out.
  const double range = limits.upper - limits.lower;
  const double margin = range < unlimited ? margin_share * range : servo.tolerance();
  watch.bounds = {
      std::max(watch.bounds.lowest, std::min(limits.lower + margin, position - servo.tolerance())),
      std::min(watch.bounds.highest,
               std::max(limits.upper - margin, position + servo.tolerance()))};
  for (const double speed : {velocity, later}) {
    const double braking =
        stopping_distance({0, speed}, limits.acceleration, limits.jerk, period_s);
    const double end =
        position + speed * reaction_s + std::copysign(stopping_distance_factor * braking, speed);
    if (watch.bounds.nearest(end) != end)
      return Diagnostic{Reason::near_range_end, joint, position,
                        end > position ? limits.upper : limits.lower};
  }
  return std::nullopt;
}

}  // namespace tactus::core
