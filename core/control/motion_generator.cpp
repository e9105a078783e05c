#include "core/control/motion_generator.hpp"

namespace tactus::core {

using Kind = LoopCommand::Kind;

MotionGenerator::MotionGenerator(std::size_t robot, const Description& description,
                                 const Policy& policy, SharedState& shared, Reporter& reporter)
    : robot_(robot),
      description_(description),
      policy_(policy),
      shared_(shared),
      reporter_(reporter),
      trajectories_(description, policy, reporter),
      stream_(description.joints.size(), policy),
      approach_(description, policy),
      jog_(description, policy.period_s()) {
  servos_.reserve(description.joints.size());
  for (const Joint& joint : description.joints) {
    servos_.emplace_back(joint, policy.operational_mode, policy.period_s());
    if (!servos_.back().takes_position()) continue;
    handback_delay_ns_ =
        std::max<std::int64_t>(handback_delay_ns_, std::llround(2e9 * joint.delay_s));
  }
}

Diagnostic MotionGenerator::begin(const LoopCommand& command, std::int64_t now_ns) noexcept {
  if (const Diagnostic diagnostic = check(command); !diagnostic.ok()) return diagnostic;
  Ticket on_start = command.on_start;
  if (command.kind == Kind::queue_trajectory) {
    if (const Diagnostic diagnostic = trajectories_.push(command, servos_); !diagnostic.ok())
      return diagnostic;
  } else {
    end({Reason::replaced});
    on_end_ = command.on_end;
    if (command.kind == Kind::run_action) on_action_start_ = std::exchange(on_start, {});
  }
  activity_ = prepare(command, now_ns);
  owner_ = command.client;
  reporter_.answer(on_start, Outcome::done);
  return {};
}

Diagnostic MotionGenerator::check(const LoopCommand& command) const noexcept {
  if (owner_ != 0 && owner_ != command.client)
    return {.reason = Reason::not_owner, .client = owner_};
  // Only a live stream has a seqno, so a client that starts counting anew is soon heard.
  if (command.is_stream() && streaming() && command.seqno < stream_.seqno()) {
    return {Reason::old_seqno, 0, static_cast<double>(command.seqno),
            static_cast<double>(stream_.seqno())};
  }
  if (command.kind == Kind::jog_freespace) {
    for (std::size_t i = 0; i < servos_.size(); ++i) {
      const double distance = std::abs(command.values[i] - servos_[i].reference().position);
      if (command.max_velocity[i] == 0 && distance > servos_[i].tolerance()) {
        return {Reason::zero_speed, i};
      }
    }
  }
  return {};
}

MotionGenerator::Activity MotionGenerator::prepare(const LoopCommand& command,
                                                   std::int64_t now_ns) noexcept {
  switch (command.kind) {
    case Kind::stream_position:
    case Kind::stream_velocity: stream_.take(command, now_ns); return Activity::stream;
    case Kind::jog_joint:
    case Kind::jog_cartesian: jog_.begin(command, now_ns); return Activity::velocity_jog;
    case Kind::jog_freespace:
      approach_.begin(servos_, command.values, command.max_velocity, command.speed_ratio);
      return Activity::approach;
    case Kind::home: prepare_homing(command.speed_ratio); return Activity::approach;
    case Kind::run_action: action_id_ = command.subject; return Activity::braking_for_action;
    default: return Activity::trajectories;
  }
}

void MotionGenerator::prepare_homing(double speed_ratio) noexcept {
  std::array<double, max_joints> home;
  std::array<double, max_joints> speed;
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    const Joint& joint = description_.joints[i];
    home[i] = joint.home;
    // Undoing a base's travel would not bring it back to where it started.
    speed[i] = joint.base_axis == BaseAxis::none ? joint.reduced_velocity : 0;
  }
  approach_.begin(servos_, home, speed, speed_ratio);
}

void MotionGenerator::end(const Diagnostic& why) noexcept {
  if (activity_ == Activity::none) return;
  if (activity_ == Activity::trajectories) trajectories_.clear(why);
  // An action that never started gets that one result alone.
  if (on_action_start_.id != 0) on_end_ = std::exchange(on_action_start_, {});
  reporter_.conclude(on_end_, why);
  if (!why.ok() && why.reason != Reason::replaced && why.reason != Reason::halted) {
    Diagnostic logged = why;
    logged.client = owner_;
    reporter_.report({LoopEvent::Kind::motion_stopped, robot_, logged});
  }
  activity_ = Activity::none;
  owner_ = 0;
}

void MotionGenerator::step(std::int64_t now_ns) noexcept {
  now_ns_ = now_ns;
  Ending ending = check_tracking();
  if (!ending) ending = step_activity();
  if (ending) {
    end(*ending);
    for (Servo& servo : servos_) servo.follow_velocity(0);
  }
}

Ending MotionGenerator::check_tracking() noexcept {
  if (activity_ == Activity::none || activity_ == Activity::action) return std::nullopt;
  Ending ending;
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    Servo& servo = servos_[i];
    const double error = std::abs(servo.following_error());
    // The declared delay is only an estimate.
    const double allowed = policy_.tracking_tolerance.of(description_.joints[i]) +
                           std::abs(servo.reference().velocity) * servo.delay_s();
    if (error <= allowed || !servo.holds_position()) continue;
    if (!ending) ending = {Reason::tracking_error, i, error, allowed};
    // Left with its far target, it would carry on through the stop, or leap when it is freed.
    if (servo.takes_position()) servo.restart();
  }
  return ending;
}

Ending MotionGenerator::step_activity() noexcept {
  switch (activity_) {
    case Activity::stream: return stream_.step(servos_, now_ns_);
    case Activity::velocity_jog: return jog_.step(servos_, shared_.tools.read(), now_ns_);
    case Activity::approach: return approach_.step(servos_);
    case Activity::trajectories: return trajectories_.step(servos_);
    case Activity::braking_for_action:
    case Activity::action: return step_action();
    case Activity::none: break;
  }
  if (!device_has_robot()) return Diagnostic{};
  for (Servo& servo : servos_) servo.restart();
  return std::nullopt;
}

Ending MotionGenerator::step_action() noexcept {
  if (activity_ == Activity::braking_for_action && !at_rest()) {
    for (Servo& servo : servos_) servo.follow_velocity(0);
    return std::nullopt;
  }
  activity_ = Activity::action;
  reporter_.answer(on_action_start_, Outcome::done);
  for (Servo& servo : servos_) servo.restart();
  if (shared_.finished_action.load() != action_id_) {
    handback_ns_ = now_ns_ + handback_delay_ns_;
  } else if (now_ns_ >= handback_ns_) {
    return Diagnostic{};
  }
  return std::nullopt;
}

}  // namespace tactus::core
