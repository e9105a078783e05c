#include "core/commands/command_check.hpp"

#include <bit>

#include "core/motion/kinematics.hpp"
#include "core/motion/limits.hpp"

namespace tactus::core {
namespace {

using Kind = LoopCommand::Kind;

constexpr double slowest = 1e-9;

LoopCommand jog_command(Kind kind, double timeout_s, const Envelope& envelope) {
  if (!(timeout_s > 0 && timeout_s <= longest_motion_s)) {
    refuse("the timeout is {} s, expected above 0 and at most {}", timeout_s, longest_motion_s);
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

}  // namespace

void check_speed_ratio(double ratio) {
  if (!(ratio >= 0.1 && ratio <= 10)) refuse("speed_ratio is {}, expected 0.1 to 10", ratio);
}

void check_speed_override(double ratio) {
  if (!(ratio >= 0 && ratio <= 1)) refuse("the speed override is {}, expected 0 to 1", ratio);
}

std::size_t checked_chain(std::int32_t number, const Description& robot) {
  const auto chain = static_cast<std::size_t>(number);
  if (number < 0 || chain >= robot.chains.size())
    refuse("there is no chain {}: the robot has {}", number, robot.chains.size());
  return chain;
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
  check_numbers("the position", jog.position, envelope.robot);
  LoopCommand command = jog_command(Kind::jog_freespace, longest_motion_s, envelope);
  for (std::size_t i = 0; const Joint& joint : envelope.robot.joints) {
    command.values[i] = checked_position(jog.position[i], joint, joint.lower, joint.upper);
    ++i;
  }
  if (!jog.max_velocity.empty()) {
    check_not_negative("max_velocity", jog.max_velocity, envelope.robot);
    check_speeds("max_velocity", jog.max_velocity, envelope);
  }
  for (std::size_t i = 0; i < jog.position.size(); ++i) {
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
    const std::size_t chain = checked_chain(key, envelope.robot);
    const auto components = std::bit_cast<std::array<double, 6>>(twist);
    if (!std::ranges::all_of(components,
                             [](double x) { return std::abs(x) <= farthest_position; })) {
      refuse("the velocity of chain {} is not finite, or is absurdly large", key);
    }
    if (chains[chain].is_base) check_base_twist(twist, envelope.robot);
    std::ranges::copy(components, &command.values[6 * chain]);
    command.chains |= 1U << chain;
  }
  return command;
}

LoopCommand to_loop(const command::MoveToPose& move, const Envelope& envelope) {
  const Chain& chain = envelope.robot.chains[checked_chain(move.chain, envelope.robot)];
  const Quaternion orientation = move.orientation.value_or(identity_pose.orientation);
  const std::optional<Pose> pose = normalised({orientation, move.position});
  // normalised() takes all zeros for no rotation, which here would be a turn that nobody asked for.
  const bool blank =
      orientation.w == 0 && length({orientation.x, orientation.y, orientation.z}) == 0;
  if (!pose || blank || length(pose->position) > farthest_position) {
    refuse("the position must be finite, and the orientation a unit quaternion w, x, y, z");
  }
  return {.kind = chain.is_base ? Kind::move_base : Kind::come_to_rest,
          .mode = CommandMode::jog,
          .has_orientation = move.orientation.has_value(),
          .speed_ratio = envelope.speed_ratio,
          .pose = *pose};
}

}  // namespace tactus::core
