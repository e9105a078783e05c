#include "core/control/motion_generator.hpp"

namespace tactus::core {

using Kind = LoopCommand::Kind;

MotionGenerator::MotionGenerator(std::size_t robot, const Description& description,
                                 const Policy& policy, SharedState& shared, Reporter& reporter)
    : robot_(robot),
      shared_(shared),
      reporter_(reporter),
      context_(description, policy),
      tracking_(context_),
      approach_(context_),
      trajectories_(robot, context_, approach_, reporter),
      stream_(context_),
      controller_run_(context_, stream_, shared),
      base_move_(context_, approach_),
      jog_(context_) {
  for (const Servo& servo : context_.servos) {
    if (!servo.takes_position()) continue;
    handback_delay_ns_ =
        std::max<std::int64_t>(handback_delay_ns_, std::llround(2e9 * servo.delay_s()));
  }
}

[[gnu::flatten]] void MotionGenerator::measure(const Feedback& feedback) noexcept {
  const std::int64_t measured_ns =
      feedback.measured_ns > 0 ? feedback.measured_ns : feedback.now_ns;
  const bool fresh = std::exchange(measured_ns_, measured_ns) != measured_ns;
  context_.now_ns = feedback.now_ns;
  if (fresh) heard_ns_ = feedback.now_ns;
  context_.feedback_silence_s = static_cast<double>(feedback.now_ns - heard_ns_) * 1e-9;
  context_.feedback_age_s =
      std::max(static_cast<double>(feedback.now_ns - measured_ns) * 1e-9, 0.0);
  context_.unconfirmed_s =
      feedback.acknowledged_ns > 0
          ? static_cast<double>(feedback.now_ns - feedback.acknowledged_ns) * 1e-9
          : 0;
  context_.base_pose = feedback.base_pose;
  context_.measured_effort = feedback.effort;
  context_.speed_override = shared_.speed_override.load();
  for (std::size_t i = 0; Servo& servo : context_.servos) {
    servo.measure({feedback.position[i], feedback.velocity[i]}, fresh, context_.feedback_age_s);
    ++i;
  }
  if (!by_effort()) return;
  for (Servo& servo : context_.servos)
    servo.coast();  // so that whatever ends the effort now brakes from here
}

Diagnostic MotionGenerator::begin(const LoopCommand& command) noexcept {
  if (const Diagnostic diagnostic = check(command); !diagnostic.ok()) return diagnostic;
  const bool was_streaming = streaming();
  context_.speed_override = shared_.speed_override.load();
  Ticket on_start = command.on_start;
  if (command.kind == Kind::queue_trajectory) {
    if (const Diagnostic diagnostic = trajectories_.push(command); !diagnostic.ok())
      return diagnostic;
  } else if (command.kind == Kind::start_controller) {
    if (const Diagnostic diagnostic = controller_run_.begin(*command.controller); !diagnostic.ok())
      return diagnostic;
  } else {
    end({Reason::replaced});
    on_end_ = command.on_end;
    if (command.kind == Kind::run_action) on_action_start_ = std::exchange(on_start, {});
  }
  last_rest_id_ = command.kind == Kind::come_to_rest ? command.subject : 0;
  activity_ = prepare(command, was_streaming);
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
  // A move to a pose was planned from where the robot came to rest for it.
  if (command.kind == Kind::queue_trajectory && command.mode == CommandMode::jog &&
      command.subject != last_rest_id_) {
    return {Reason::replaced};
  }
  if (command.kind == Kind::run_action && shared_.speed_override.load() < 1)
    return {Reason::overridden};
  if (command.kind == Kind::move_base)
    return base_move_.check(command, shared_.tools.read().tcp[0]);
  if (command.kind == Kind::jog_freespace) {
    for (std::size_t i = 0; const Servo& servo : context_.servos) {
      const double distance = std::abs(command.values[i] - servo.reference().position);
      // A moving joint has gone on since the client looked.
      const double allowed =
          servo.tolerance() + std::abs(servo.reference().velocity) * context_.policy.state_window_s;
      if (command.max_velocity[i] == 0 && distance > allowed) return {Reason::zero_speed, i};
      ++i;
    }
  }
  return {};
}

MotionGenerator::Activity MotionGenerator::prepare(const LoopCommand& command,
                                                   bool was_streaming) noexcept {
  switch (command.kind) {
    case Kind::stream_position:
    case Kind::stream_velocity:
      stream_.take({.values = command.values,
                    .by_position = command.kind == Kind::stream_position,
                    .speed_ratio = command.speed_ratio,
                    .seqno = command.seqno},
                   !was_streaming);
      return Activity::stream;
    case Kind::start_controller: return Activity::controller;
    case Kind::jog_joint:
    case Kind::jog_cartesian:
      jog_.begin(command, shared_.tools.read().tcp);
      return Activity::velocity_jog;
    case Kind::jog_freespace:
      approach_.begin(command.values, command.max_velocity, command.speed_ratio);
      return Activity::approach;
    case Kind::home: prepare_homing(command.speed_ratio); return Activity::approach;
    case Kind::move_base:
      base_move_.begin(command, shared_.tools.read().tcp[0]);
      return Activity::base_move;
    case Kind::come_to_rest: return Activity::coming_to_rest;
    case Kind::run_action: action_id_ = command.subject; return Activity::braking_for_action;
    default: return Activity::trajectories;
  }
}

void MotionGenerator::prepare_homing(double speed_ratio) noexcept {
  JointValues home{};
  JointValues speed{};
  for (std::size_t i = 0; const Joint& joint : context_.robot.joints) {
    home[i] = joint.home;
    // Undoing a base's travel would not bring it back to where it started.
    speed[i++] = joint.base_axis == BaseAxis::none ? joint.reduced_velocity : 0;
  }
  approach_.begin(home, speed, speed_ratio);
}

void MotionGenerator::end(const Diagnostic& why) noexcept {
  if (activity_ == Activity::none) return;
  if (activity_ == Activity::trajectories) trajectories_.clear(why);
  // An action that never started gets that one result alone.
  if (on_action_start_.id != 0) on_end_ = std::exchange(on_action_start_, {});
  reporter_.conclude(on_end_, why);
  if (!why.ok() || activity_ == Activity::velocity_jog) tracking_.expect_blocked_joints();
  if (!why.ok() && why.reason != Reason::replaced && why.reason != Reason::halted) {
    Diagnostic logged = why;
    logged.client = owner_;
    reporter_.report({LoopEvent::Kind::motion_stopped, robot_, logged});
  }
  activity_ = Activity::none;
  owner_ = 0;
}

Diagnostic MotionGenerator::step() noexcept {
  const Ending ending = track_and_step();
  if (ending) {
    end(*ending);
    context_.follower.stop();
  }
  context_.servos.keep_shared_limits();
  trajectories_.release_unused();
  return ending && ending->is_failure() ? *ending : Diagnostic{};
}

Ending MotionGenerator::track_and_step() noexcept {
  if (activity_ == Activity::none || activity_ == Activity::action || by_effort()) {
    tracking_.idle();
  } else {
    // Positions that are streamed have their sender's clock, not ours.
    const bool streamed = controller() != nullptr ? controller()->kind() == Output::position
                                                  : streaming() && stream_.by_position();
    if (const Ending failure = tracking_.check(!streamed)) return failure;
  }
  return step_activity();
}

void MotionGenerator::restart() noexcept {
  for (Servo& servo : context_.servos) servo.restart();
  context_.follower.leave();
  trajectories_.release_unused();
}

void MotionGenerator::freeze() noexcept {
  for (Servo& servo : context_.servos) servo.freeze();
  context_.follower.leave();
}

Ending MotionGenerator::step_activity() noexcept {
  switch (activity_) {
    case Activity::stream: return stream_.step();
    case Activity::controller: return controller_run_.step();
    case Activity::velocity_jog: return jog_.step();
    case Activity::approach: return approach_.step();
    case Activity::base_move: return base_move_.step();
    case Activity::trajectories: return trajectories_.step();
    case Activity::coming_to_rest:
      if (at_rest()) return Diagnostic{};
      context_.follower.stop();
      return std::nullopt;
    case Activity::braking_for_action:
    case Activity::action: return step_action();
    case Activity::none: break;
  }
  if (!device_has_robot()) return Diagnostic{};
  restart();
  return std::nullopt;
}

Ending MotionGenerator::step_action() noexcept {
  const bool finished = shared_.finished_action.load() == action_id_;
  // The device cannot be slowed, so it is stopped.
  if (context_.speed_override < 1 && !finished) return Diagnostic{Reason::overridden};
  if (activity_ == Activity::braking_for_action && !at_rest()) {
    context_.follower.stop();
    return std::nullopt;
  }
  activity_ = Activity::action;
  reporter_.answer(on_action_start_, Outcome::done);
  restart();
  if (!finished) {
    handback_ns_ = context_.now_ns + handback_delay_ns_;
  } else if (context_.now_ns >= handback_ns_) {
    return Diagnostic{};
  }
  return std::nullopt;
}

}  // namespace tactus::core
