#include "core/commands/command_check.hpp"

#include <bit>
#include <stdexcept>

#include <spdlog/fmt/fmt.h>

#include "core/motion/kinematics.hpp"
#include "core/motion/servo.hpp"
#include "core/motion/trajectory.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

using Kind = LoopCommand::Kind;

constexpr double farthest = 1e9;      // for a joint without ends
constexpr double longest_s = 86'400;  // a jog or a trajectory
constexpr double closest_waypoints_s = 1e-6;
constexpr double slowest = 1e-9;
// Clients compute with the limits that they were told, and round.
constexpr double allowance = 1 + 1e-6;

template <typename... Arguments>
[[noreturn]] void refuse(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  throw std::invalid_argument(fmt::format(format, std::forward<Arguments>(arguments)...));
}

void check_numbers(std::string_view what, std::span<const double> values,
                   const Description& robot) {
  if (values.size() != robot.joints.size()) {
    refuse("{} has {} values, expected {}: one for each joint", what, values.size(),
           robot.joints.size());
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) {
      refuse("{} of joint '{}' is {}, expected a finite number", what, robot.joints[i].name,
             values[i]);
    }
  }
}

/// Brings a position that is only a rounding error outside the range inside it.
void check_positions(std::span<double> positions, const Description& robot) {
  check_numbers("the position", positions, robot);
  for (std::size_t i = 0; i < positions.size(); ++i) {
    const Joint& joint = robot.joints[i];
    const double lower = std::max(joint.lower, -farthest);
    const double upper = std::min(joint.upper, farthest);
    if (positions[i] < lower - 1e-9 || positions[i] > upper + 1e-9) {
      refuse("the position of joint '{}' is {}, expected {} to {}", joint.name, positions[i], lower,
             upper);
    }
    positions[i] = std::clamp(positions[i], joint.lower, joint.upper);
  }
}

void check_speeds(std::string_view what, std::span<const double> velocities,
                  const Envelope& envelope) {
  check_numbers(what, velocities, envelope.robot);
  for (std::size_t i = 0; i < velocities.size(); ++i) {
    const double limit = limits_of(envelope.robot.joints[i], envelope.mode).velocity;
    if (std::abs(velocities[i]) > limit * allowance) {
      refuse("{} of joint '{}' is {:.6g}, and its limit is {:.6g}", what,
             envelope.robot.joints[i].name, velocities[i], limit);
    }
  }
}

void check_not_negative(std::string_view what, std::span<const double> values,
                        const Description& robot) {
  check_numbers(what, values, robot);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] < 0)
      refuse("{} of joint '{}' is {}, expected at least 0", what, robot.joints[i].name, values[i]);
  }
}

LoopCommand jog_command(Kind kind, double timeout_s, const Envelope& envelope) {
  if (!(timeout_s > 0 && timeout_s <= longest_s)) {
    refuse("the timeout is {} s, expected above 0 and at most {}", timeout_s, longest_s);
  }
  return {.kind = kind,
          .mode = CommandMode::jog,
          .timeout_s = timeout_s,
          .speed_ratio = envelope.speed_ratio};
}

void check_base_twist(const Twist& twist, const Description& robot) {
  for (std::size_t number = 1; number < base_axis_names.size(); ++number) {
    const auto axis = static_cast<BaseAxis>(number);
    if (std::abs(component_of(twist, axis)) > slowest &&
        std::ranges::find(robot.joints, axis, &Joint::base_axis) == robot.joints.end()) {
      refuse("the base has no '{}' joint, so that part of its twist must be 0",
             base_axis_names.at(number));
    }
  }
}

/// For each of the robot's joints, its place in the trajectory. Empty if the order is the robot's.
std::vector<std::size_t> order_of(const std::vector<std::string>& names, const Description& robot) {
  const std::vector<std::string> own = names_of(robot.joints);
  if (names.empty() || names == own) return {};
  if (!std::ranges::is_permutation(own, names)) {
    refuse("joint_names is {}, expected none or all of {}", to_toml(names, 200), join(own));
  }
  std::vector<std::size_t> order;
  order.reserve(own.size());
  for (const std::string& name : own) {
    order.push_back(static_cast<std::size_t>(std::ranges::find(names, name) - names.begin()));
  }
  return order;
}

void reorder(Waypoint& waypoint, const std::vector<std::size_t>& order) {
  for (auto* values : {&waypoint.position, &waypoint.velocity, &waypoint.position_tolerance,
                       &waypoint.velocity_tolerance}) {
    if (values->size() != order.size()) continue;
    const std::vector<double> given = *values;
    for (std::size_t i = 0; i < order.size(); ++i) (*values)[i] = given[order[i]];
  }
}

/// Applies the speed ratio, which the previous waypoint has had.
void check_waypoint(Waypoint& waypoint, const Waypoint* previous, const Envelope& envelope) {
  const Description& robot = envelope.robot;
  const double given_s = waypoint.time_s;
  waypoint.time_s /= envelope.speed_ratio;
  for (double& velocity : waypoint.velocity) velocity *= envelope.speed_ratio;

  check_positions(waypoint.position, robot);
  if (!waypoint.velocity.empty()) check_speeds("the velocity", waypoint.velocity, envelope);
  if (!waypoint.position_tolerance.empty())
    check_not_negative("the position tolerance", waypoint.position_tolerance, robot);
  if (!waypoint.velocity_tolerance.empty())
    check_not_negative("the velocity tolerance", waypoint.velocity_tolerance, robot);
  if (previous == nullptr) {
    if (given_s != 0) refuse("its time is {} s, expected 0", given_s);
    return;
  }
  const double gap_s = waypoint.time_s - previous->time_s;
  if (!(gap_s >= closest_waypoints_s && waypoint.time_s <= longest_s)) {
    refuse("its time is {} s, expected later than the one before and at most {}", given_s,
           longest_s);
  }
  std::array<double, max_joints> mean;
  for (std::size_t i = 0; i < robot.joints.size(); ++i) {
    mean[i] = (waypoint.position[i] - previous->position[i]) / gap_s;
  }
  check_speeds("the mean velocity", std::span(mean).first(robot.joints.size()), envelope);
}

}  // namespace

void check_speed_ratio(double ratio) {
  if (!(ratio >= 0.1 && ratio <= 10)) refuse("speed_ratio is {}, expected 0.1 to 10", ratio);
}

LoopCommand to_loop(const StreamCommand& stream, const Envelope& envelope) {
  check_numbers("the command", stream.values, envelope.robot);
  const bool position = stream.kind == StreamCommand::Kind::position;
  LoopCommand command{
      .kind = position ? Kind::stream_position : Kind::stream_velocity,
      .mode = position ? CommandMode::position_command : CommandMode::velocity_command,
      .speed_ratio = envelope.speed_ratio,
      .seqno = stream.seqno,
      .state_seqno = stream.state_seqno};
  std::ranges::copy(stream.values, command.values.begin());
  return command;
}

LoopCommand to_loop(const command::SetMode& set, const Envelope& /*envelope*/) {
  if (set.mode < CommandMode::halt || set.mode > CommandMode::homing) {
    refuse("{} is not a command mode that can be set: expected 0 to 5", static_cast<int>(set.mode));
  }
  return {.kind = Kind::set_mode, .mode = set.mode};
}

LoopCommand to_loop(const command::SetOperationalMode& set, const Envelope& /*envelope*/) {
  if (set.mode == OperationalMode::undefined || set.mode > OperationalMode::cobot) {
    refuse("{} is not an operational mode that can be set: expected 1 to 4",
           static_cast<int>(set.mode));
  }
  return {.kind = Kind::set_operational_mode, .operational_mode = set.mode};
}

LoopCommand to_loop(const command::JogFreespace& jog, const Envelope& envelope) {
  std::vector<double> goal = jog.position;
  check_positions(goal, envelope.robot);
  LoopCommand command = jog_command(Kind::jog_freespace, longest_s, envelope);
  std::ranges::copy(goal, command.values.begin());
  if (!jog.max_velocity.empty()) {
    check_not_negative("max_velocity", jog.max_velocity, envelope.robot);
    check_speeds("max_velocity", jog.max_velocity, envelope);
  }
  for (std::size_t i = 0; i < goal.size(); ++i) {
    const double speed = jog.max_velocity.empty()
                             ? limits_of(envelope.robot.joints[i], envelope.mode).velocity
                             : jog.max_velocity[i];
    command.max_velocity[i] = speed < slowest ? 0 : speed;
  }
  return command;
}

LoopCommand to_loop(const command::JogJoint& jog, const Envelope& envelope) {
  check_speeds("the velocity", jog.velocity, envelope);
  LoopCommand command = jog_command(Kind::jog_joint, jog.timeout_s, envelope);
  std::ranges::copy(jog.velocity, command.values.begin());
  return command;
}

LoopCommand to_loop(const command::JogCartesian& jog, const Envelope& envelope) {
  const std::vector<Chain>& chains = envelope.robot.chains;
  if (jog.velocity.empty()) refuse("there is no velocity: expected one for at least one chain");
  LoopCommand command = jog_command(Kind::jog_cartesian, jog.timeout_s, envelope);
  for (const auto& [key, twist] : jog.velocity) {
    const auto chain = static_cast<std::size_t>(key);
    if (key < 0 || chain >= chains.size())
      refuse("there is no chain {}: the robot has {}", key, chains.size());
    const auto components = std::bit_cast<std::array<double, 6>>(twist);
    if (!std::ranges::all_of(components, [](double x) { return std::abs(x) <= farthest; })) {
      refuse("the velocity of chain {} is not finite, or is absurdly large", key);
    }
    if (chains[chain].is_base) check_base_twist(twist, envelope.robot);
    std::ranges::copy(components, &command.values[6 * chain]);
    command.chains |= 1U << chain;
  }
  return command;
}

std::shared_ptr<const Trajectory> prepare_trajectory(const std::vector<std::string>& joint_names,
                                                     std::vector<Waypoint> waypoints,
                                                     const Envelope& envelope) {
  if (waypoints.size() < 2 || waypoints.size() > max_waypoints) {
    refuse("the trajectory has {} waypoints, expected 2 to {}", waypoints.size(), max_waypoints);
  }
  const std::vector<std::size_t> order = order_of(joint_names, envelope.robot);
  for (std::size_t i = 0; i < waypoints.size(); ++i) try {
      reorder(waypoints[i], order);
      check_waypoint(waypoints[i], i > 0 ? &waypoints[i - 1] : nullptr, envelope);
    } catch (const std::invalid_argument& error) {
      refuse(
          "waypoint {}{}: {}", i,
          envelope.speed_ratio == 1 ? "" : fmt::format(", at speed_ratio {}", envelope.speed_ratio),
          error.what());
    }
  std::vector<Limits> limits;
  limits.reserve(envelope.robot.joints.size());
  for (const Joint& joint : envelope.robot.joints)
    limits.push_back(limits_of(joint, envelope.mode));
  return std::make_shared<const Trajectory>(waypoints, limits);
}

}  // namespace tactus::core
