#include "core/control/supervisor.hpp"

namespace tactus::core {
namespace {

using Kind = LoopCommand::Kind;

constexpr std::int64_t rejection_report_interval_ns = 1'000'000'000;

}  // namespace

Supervisor::Supervisor(std::size_t robot, const Description& description, const Policy& policy,
                       SharedState& shared, Reporter& reporter)
    : robot_(robot),
      description_(description),
      policy_(policy),
      shared_(shared),
      reporter_(reporter),
      operational_mode_(policy.operational_mode),
      interlocks_(robot, policy.starts_enabled, shared, reporter),
      generator_(robot, description, policy, shared, reporter) {
  shared.operational_mode.set(operational_mode_);
}

void Supervisor::observe(const Feedback& feedback, std::uint64_t seqno) noexcept {
  const std::int64_t gap_ns = feedback.now_ns - std::exchange(now_ns_, feedback.now_ns);
  const std::int64_t life_ns =
      generator_.effort().empty() ? policy_.setpoint_life_ns() : policy_.effort_life_ns();
  const bool stalled = std::exchange(seqno_, seqno) != 0 && gap_ns > life_ns;
  interlocks_.observe(feedback);

  // Unless the device has been following, set-points restart from the measured position. After a
  // stall it has stopped the robot, and braking from the old velocity would make it lurch.
  if (interlocks_.online()) {
    generator_.measure(feedback);
    if (drive_ != Drive::follow) generator_.restart();
    if (stalled) generator_.freeze();
  }
  if (stalled) halt({.reason = Reason::loop_stalled, .value = static_cast<double>(gap_ns) * 1e-9});
  reconcile_mode();
}

void Supervisor::apply(const LoopCommand& command) noexcept {
  // Stops are taken here too, so that a command submitted after one is not undone by it.
  const bool overtaken = command.stop_epoch < take_stops() && command.is_voided_by_stops();
  if (const Diagnostic diagnostic =
          overtaken ? Diagnostic{Reason::overtaken_by_stop} : carry_out(command);
      !diagnostic.ok()) {
    turn_down(command, diagnostic);
  }
  reconcile_mode();
}

void Supervisor::step() noexcept {
  take_stops();
  drive_ = choose_drive();
  if (drive_ == Drive::follow) {
    const bool streaming = generator_.streaming() || generator_.controller() != nullptr;
    if (const Diagnostic failure = generator_.step(); !failure.ok()) {
      show_failure(failure);
      // Or its next sample would set the robot going again.
      if (streaming) halt(failure);
    }
    if (generator_.device_has_robot()) drive_ = Drive::action;
  } else {
    generator_.restart();
  }
}

void Supervisor::show_failure(const Diagnostic& why) noexcept {
  if (std::exchange(shows_failure_, !why.ok()) || shows_failure_)
    shared_.motion_failure.write({why, now_ns_});
}

Drive Supervisor::choose_drive() const noexcept {
  if (!interlocks_.online()) return Drive::off;
  if (interlocks_.latched())
    return interlocks_.enabled() || drive_ != Drive::off ? Drive::stop : Drive::off;
  // A robot that is being disabled brakes first.
  return interlocks_.enabled() || !generator_.at_rest() ? Drive::follow : Drive::off;
}

std::uint64_t Supervisor::take_stops() noexcept {
  const auto [stops, epoch] = shared_.stops.take();
  if (stops == 0) return epoch;
  if ((stops & StopFlag::emergency) != 0) interlocks_.latch_software_stop();
  if ((stops & StopFlag::disable) != 0) interlocks_.set_enabled(false);
  reconcile_mode();
  halt({Reason::halted});
  return epoch;
}

void Supervisor::halt(const Diagnostic& why) noexcept {
  generator_.end(why);
  mode_ = interlocks_.obstacle() == Reason::none ? CommandMode::halt : CommandMode::invalid_state;
}

// A robot that becomes ready again comes back in halt, never in its earlier mode.
void Supervisor::reconcile_mode() noexcept {
  const Reason obstacle = obstacle_to(mode_);
  if (obstacle != Reason::none || mode_ == CommandMode::invalid_state) halt({obstacle});
}

Reason Supervisor::obstacle_to(CommandMode mode) const noexcept {
  const Reason obstacle = interlocks_.obstacle();
  return obstacle == Reason::homing_required && mode == CommandMode::homing ? Reason::none
                                                                            : obstacle;
}

Diagnostic Supervisor::carry_out(const LoopCommand& command) noexcept {
  if (command.is_motion()) {
    Diagnostic diagnostic = admit_motion(command);
    if (diagnostic.ok()) diagnostic = generator_.begin(command);
    if (!diagnostic.ok()) return diagnostic;
    show_failure({});
    if (command.kind == Kind::start_controller) mode_ = command.controller->mode();
    return {};
  }
  Diagnostic diagnostic;
  Ticket ticket = command.on_start;
  switch (command.kind) {
    case Kind::set_mode: diagnostic = set_mode(command.mode); break;
    case Kind::set_operational_mode:
      diagnostic = set_operational_mode(command.operational_mode);
      break;
    case Kind::enable:
      // Or it would come alive at some unexpected later moment.
      if (!interlocks_.online()) return {Reason::offline};
      interlocks_.set_enabled(true);
      break;
    case Kind::reset_errors:
      show_failure({});
      interlocks_.reset(std::exchange(ticket, {}));
      break;
    case Kind::start_trajectory:
      if (generator_.trajectories().holds(command.subject) &&
          command.client != generator_.owner()) {
        return {.reason = Reason::not_owner, .client = generator_.owner()};
      }
      generator_.trajectories().start(command.subject);
      break;
    case Kind::cancel_trajectory: generator_.trajectories().cancel(command.subject); break;
    case Kind::halt_trajectory:
      if (generator_.trajectories().holds(command.subject)) halt({Reason::halted});
      break;
    case Kind::release_client:
      if (command.client == generator_.owner()) generator_.end({Reason::client_lost});
      break;
    default: break;
  }
  if (diagnostic.ok()) reporter_.answer(ticket, Outcome::done);
  return diagnostic;
}

Diagnostic Supervisor::admit_motion(const LoopCommand& command) const noexcept {
  if (const Reason obstacle = obstacle_to(command.mode); obstacle != Reason::none)
    return {obstacle};
  const bool action_in_halt = command.kind == Kind::run_action &&
                              command.mode == CommandMode::jog && mode_ == CommandMode::halt;
  if (mode_ != command.mode && !action_in_halt) {
    return {Reason::wrong_mode, 0, static_cast<double>(mode_), static_cast<double>(command.mode)};
  }
  if (command.kind == Kind::run_action && command.mode != CommandMode::homing &&
      operational_mode_ == OperationalMode::manual_reduced_speed) {
    return {Reason::reduced_speed};
  }
  if (command.kind == Kind::queue_trajectory && command.operational_mode != operational_mode_) {
    return {Reason::limits_changed};
  }
  if (command.state_seqno) {
    const auto given = static_cast<double>(*command.state_seqno);
    const auto present = static_cast<double>(seqno_);
    if (std::abs(present - given) > std::max(policy_.state_window_s / policy_.period_s(), 2.0)) {
      return {Reason::old_state, 0, given, present};
    }
  }
  return {};
}

Diagnostic Supervisor::set_mode(CommandMode mode) noexcept {
  if (const Reason obstacle = obstacle_to(mode); obstacle != Reason::none) return {obstacle};
  if (mode == mode_) return {};
  if (mode_ != CommandMode::halt && mode_ != CommandMode::invalid_state) {
    return {Reason::mode_not_via_halt, 0, static_cast<double>(mode_)};
  }
  // Only a device's action moves in halt mode, and it may carry on in jog mode alone.
  if (generator_.owner() != 0 && mode != CommandMode::jog) return {Reason::still_moving};
  mode_ = mode;
  return {};
}

Diagnostic Supervisor::set_operational_mode(OperationalMode mode) noexcept {
  if (generator_.owner() != 0 || !generator_.at_rest()) return {Reason::still_moving};
  operational_mode_ = mode;
  shared_.operational_mode.set(mode);
  for (std::size_t i = 0; Servo& servo : generator_.servos()) {
    servo.set_limits(limits_of(description_.joints[i++], mode));
  }
  return {};
}

void Supervisor::turn_down(const LoopCommand& command, const Diagnostic& diagnostic) noexcept {
  if (!command.is_stream()) {
    Ticket ticket = command.on_start.id != 0 ? command.on_start : command.on_end;
    const bool overtaken =
        diagnostic.reason == Reason::overtaken_by_stop || diagnostic.reason == Reason::replaced;
    reporter_.answer(ticket, overtaken ? Outcome::aborted : Outcome::refused, diagnostic);
    return;
  }
  shared_.rejected_commands.fetch_add(1, std::memory_order_relaxed);
  if (diagnostic.reason != last_rejection_ ||
      now_ns_ - last_rejection_ns_ >= rejection_report_interval_ns) {
    last_rejection_ = diagnostic.reason;
    last_rejection_ns_ = now_ns_;
    reporter_.report({LoopEvent::Kind::stream_rejected, robot_, diagnostic});
  }
}

std::uint64_t Supervisor::flags() const noexcept {
  std::uint64_t flags = interlocks_.flags();
  if (generator_.streaming() || generator_.controller() != nullptr) {
    flags |= mode_ == CommandMode::position_command ? flag::valid_position_command
                                                    : flag::valid_velocity_command;
  }
  const bool runs_trajectory =
      mode_ == CommandMode::trajectory && !generator_.trajectories().empty();
  return runs_trajectory ? flags | flag::trajectory_running : flags;
}

}  // namespace tactus::core
