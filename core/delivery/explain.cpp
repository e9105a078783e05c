#include "core/delivery/explain.hpp"

#include <spdlog/fmt/fmt.h>

namespace tactus::core {
namespace {

struct Words {
  Cause cause;
  std::string text;
};

std::string_view mode_name(double mode) {
  return name_of(static_cast<CommandMode>(static_cast<int>(mode)));
}

Words words_for(const Diagnostic& diagnostic, std::size_t robot, Services& services) {
  using enum Cause;
  const Joint& joint = services.robots[robot].description.joints.at(diagnostic.joint);
  const char* unit = joint.type == JointType::revolute ? "rad" : "m";
  const auto too_far = [&](const char* from, const char* per) {
    return fmt::format("joint '{}' is {:.4g} {}{} from {}, and the tolerance is {:.4g}", joint.name,
                       diagnostic.value, unit, per, from, diagnostic.limit);
  };
  const auto slowed = [&](const std::string& why) {
    return Words{
        none, fmt::format("it took {:.3f} s, which is {:.3f} s longer than its times, because {}",
                          diagnostic.value, diagnostic.value - diagnostic.limit, why)};
  };
  const auto limit_of_joint = [&](const char* limit) {
    return fmt::format("of the {} limit of joint '{}'", limit, joint.name);
  };
  const auto trouble = [&](Troubles::Trouble Troubles::* which) {
    return std::string((services.devices[robot]->troubles().*which).reason.data());
  };

  switch (diagnostic.reason) {
    case Reason::none: break;
    case Reason::offline: return {not_ready, "the robot is offline: " + trouble(&Troubles::link)};
    case Reason::emergency_stop:
      return {not_ready, "the robot is in emergency stop until reset_errors: " +
                             trouble(&Troubles::emergency_stop)};
    case Reason::fault:
      return {not_ready, "the robot has a fault until reset_errors: " + trouble(&Troubles::fault)};
    case Reason::disabled: return {not_ready, "the robot is disabled"};
    case Reason::homing_required: return {not_ready, "the robot must be homed first"};
    case Reason::wrong_mode:
      return {wrong_mode, fmt::format("this needs command mode {}, and the mode is {}",
                                      mode_name(diagnostic.limit), mode_name(diagnostic.value))};
    case Reason::mode_not_via_halt:
      return {wrong_mode, fmt::format("the command mode is {}: set it to halt first",
                                      mode_name(diagnostic.value))};
    case Reason::not_owner:
      return {not_owner,
              "another client is moving the robot: " + services.clients.label(diagnostic.client)};
    case Reason::still_moving: return {wrong_mode, "the robot is still moving"};
    case Reason::reduced_speed:
      return {wrong_mode,
              "the device would move at its own speed, which manual_reduced_speed forbids"};
    case Reason::limits_changed:
      return {wrong_mode, "the operational mode changed while the trajectory was prepared"};
    case Reason::queue_full:
      return {busy, fmt::format("{} trajectories are queued already, which is the limit",
                                max_queued_trajectories)};
    case Reason::start_too_far: return {invalid_argument, too_far("the trajectory's start", "")};
    case Reason::zero_speed:
      return {invalid_argument,
              fmt::format("joint '{}' has to move, but its max_velocity is 0", joint.name)};
    case Reason::old_seqno:
      return {invalid_argument, fmt::format("seqno {:.0f} is below the last accepted, {:.0f}",
                                            diagnostic.value, diagnostic.limit)};
    case Reason::old_state:
      return {invalid_argument,
              fmt::format(
                  "state_seqno {:.0f} is more than state_window_s from the present seqno, {:.0f}",
                  diagnostic.value, diagnostic.limit)};
    case Reason::cannot_join:
      return {wrong_mode,
              "the robot is still moving, and could not join the trajectory without going back: "
              "set replace, or wait until it is at rest"};
    case Reason::base_lacks_axis:
      return {invalid_argument,
              fmt::format("the base has no '{}' joint, and the pose is {:.3g} away along that axis",
                          base_axis_names.at(static_cast<std::size_t>(diagnostic.limit)),
                          diagnostic.value)};
    case Reason::overridden:
      return {wrong_mode,
              "the device would move at its own speed, which a speed override below 1 forbids"};
    case Reason::effort_too_low:
      return {
          wrong_mode,
          fmt::format(
              "joint '{}' needs an effort of {:.4g} to stay where it is, and its limit is {:.4g}",
              joint.name, diagnostic.value, diagnostic.limit)};
    case Reason::slowed_at_ends:
      return slowed("it begins or ends in motion, and the robot had to speed up or slow down");
    case Reason::slowed_by_velocity: return slowed(limit_of_joint("velocity"));
    case Reason::slowed_by_acceleration: return slowed(limit_of_joint("acceleration"));
    case Reason::slowed_by_jerk: return slowed(limit_of_joint("jerk"));
    case Reason::slowed_by_shared_limit: return slowed("of a limit that its joints share");
    case Reason::slowed_by_lead_in:
      return slowed("the robot first had to stop, or be led to its start");
    case Reason::slowed_by_override: return slowed("of the speed override");
    case Reason::slowed_by_robot:
      return slowed("it waited for the robot, which was behind or whose feedback was late");
    case Reason::halted: return {stopped, "the robot was halted"};
    case Reason::overtaken_by_stop: return {stopped, "a stop came after this command"};
    case Reason::replaced: return {stopped, "a newer command replaced it"};
    case Reason::cancelled: return {stopped, "the trajectory, or one ahead of it, was cancelled"};
    case Reason::client_lost: return {stopped, "its client has gone"};
    case Reason::stream_stale:
      return {stopped, fmt::format("no stream command came for {:.3g} s", diagnostic.limit)};
    case Reason::loop_stalled:
      return {stopped, fmt::format("the loop stalled for {:.3g} s", diagnostic.value)};
    case Reason::engine_stopping: return {stopped, "the engine is stopping"};
    case Reason::predecessor_failed: return {stopped, "the trajectory ahead of it failed"};
    case Reason::successor_cancelled:
      return {stopped,
              "the trajectory behind it was cancelled too late for it to stop at its own end"};
    case Reason::no_plan:
      return {failed, "no profile was found for a move of that length at those limits"};
    case Reason::out_of_reach:
      return {
          failed,
          "the TCP cannot keep to its line: it is at the edge of its reach, or at a singularity"};
    case Reason::joint_at_end:
      return {failed,
              fmt::format("it cannot go on, since joint '{}' would pass the end of its range",
                          joint.name)};
    case Reason::blocked:
      return {failed, fmt::format("tracking error: joint '{}' is {:.4g} {} behind its path, and "
                                  "has not moved on for {:.2g} s",
                                  joint.name, diagnostic.value, unit, diagnostic.limit)};
    case Reason::feedback_stale:
      return {failed, fmt::format("the device has given no new measurement for {:.2g} s",
                                  diagnostic.value)};
    case Reason::not_arrived:
      return {failed, "the robot did not arrive: " + too_far("its goal", "")};
    case Reason::not_at_rest:
      return {failed, "the robot did not come to rest: " + too_far("its goal", "")};
    case Reason::pose_not_reached:
      return {failed,
              fmt::format("the base did not arrive: it is {:.4g} m and {:.4g} rad from the pose",
                          diagnostic.value, diagnostic.limit)};
    case Reason::tracking_error: return {failed, "tracking error: " + too_far("its path", "")};
    case Reason::waypoint_position: return {failed, too_far("a waypoint's position", "")};
    case Reason::waypoint_velocity: return {failed, too_far("a waypoint's velocity", "/s")};
    case Reason::controller_gave_up:
      return {failed, "the controller gave up: " + services.devices[robot]->controller_reason()};
    case Reason::controller_overran:
      return {failed, fmt::format("the controller overran: a call took {:.3g} ms, and its "
                                  "cycle_budget_percent allows {:.3g} ms",
                                  diagnostic.value * 1e3, diagnostic.limit * 1e3)};
    case Reason::output_not_finite:
      return {failed,
              fmt::format("the controller gave {} for joint '{}'", diagnostic.value, joint.name)};
    case Reason::input_offline:
    case Reason::input_faulty:
      return {
          not_ready,
          fmt::format("robot '{}', which the controller reads, {}",
                      services.robots.at(static_cast<std::size_t>(diagnostic.value)).name,
                      diagnostic.reason == Reason::input_offline ? "is offline" : "has a fault")};
    case Reason::near_velocity_limit:
      return {failed, fmt::format("under the controller's effort, joint '{}' neared its velocity "
                                  "limit of {:.4g} {}/s, at {:.4g}",
                                  joint.name, diagnostic.limit, unit, diagnostic.value)};
    case Reason::near_range_end:
      return {failed, fmt::format("under the controller's effort, joint '{}' neared the end of its "
                                  "range at {:.4g} {}, from {:.4g}",
                                  joint.name, diagnostic.limit, unit, diagnostic.value)};
    case Reason::effort_overridden:
      return {wrong_mode,
              "a controller that gives effort cannot be slowed, so it needs a speed override of 1"};
  }
  return {none, ""};
}

}  // namespace

Result explain(Outcome outcome, const Diagnostic& diagnostic, std::size_t robot,
               Services& services) {
  if (diagnostic.ok()) return {outcome};
  const bool disabled_for_exit = diagnostic.reason == Reason::disabled && services.stopping;
  Words words = words_for(disabled_for_exit ? Diagnostic{Reason::engine_stopping} : diagnostic,
                          robot, services);
  if (outcome == Outcome::aborted && words.cause != Cause::failed) words.cause = Cause::stopped;
  if (outcome == Outcome::done) {
    return {outcome, Cause::none, std::move(words.text),
            Value::record({{"duration_s", diagnostic.value},
                           {"slowed_by_s", diagnostic.value - diagnostic.limit}})};
  }
  return {outcome, words.cause, std::move(words.text)};
}

std::vector<Problem> problems_of(std::size_t robot, Services& services) {
  std::vector<Problem> problems = services.devices.at(robot)->problems();
  if (const auto [why, since_ns] = services.devices[robot]->motion_failure(); !why.ok()) {
    problems.push_back(
        {LogLevel::warning, "motion_failed", words_for(why, robot, services).text, since_ns});
  }
  return problems;
}

Reason obstacle_in(std::uint64_t flags) {
  if ((flags & flag::ready) != 0) return Reason::none;
  if (flags == 0 || (flags & flag::communication_failure) != 0) return Reason::offline;
  if ((flags & flag::estop) != 0) return Reason::emergency_stop;
  if ((flags & flag::error) != 0) return Reason::fault;
  return (flags & flag::enabled) == 0 ? Reason::disabled : Reason::homing_required;
}

}  // namespace tactus::core
