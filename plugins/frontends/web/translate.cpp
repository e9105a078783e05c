#include "translate.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <string>
#include <utility>

#include "arguments.hpp"

namespace tactus::web {
namespace {

template <typename Mode>
Mode mode_from(Arguments& in, Mode first, Mode last) {
  const std::string name = in.text("mode");
  std::string choices;
  for (int number = static_cast<int>(first); number <= static_cast<int>(last); ++number) {
    const auto mode = static_cast<Mode>(number);
    if (name_of(mode) == name) return mode;
    choices.append(choices.empty() ? "" : ", ").append(name_of(mode));
  }
  in.wrong("mode", "one of " + choices + ", not " + excerpt(name));
}

// A list with one for each joint, or an object by joint name, in which the others are zero.
std::vector<double> joint_velocities(Arguments& in, const Description& robot) {
  const Json& given = in.any("velocity");
  if (!given.is_object()) return in.numbers("velocity");
  std::vector<double> velocity(robot.joints.size());
  for (const auto& [name, value] : given.get_ref<const Json::object_t&>()) {
    const auto joint = index_of(robot.joints, name);
    if (!joint) {
      refuse("no joint is named " + excerpt(name) + "; there are " + names_of(robot.joints));
    }
    if (!value.is_number()) in.wrong(name, "a number");
    velocity[*joint] = value.get<double>();
  }
  return velocity;
}

Vector vector_from(Arguments& in, const char* name) {
  const std::vector<double> xyz = in.numbers(name);
  if (xyz.size() != 3) in.wrong(name, "three numbers: x, y and z");
  return {xyz[0], xyz[1], xyz[2]};
}

Vector optional_vector(Arguments& in, const char* name) {
  return in.find(name) != nullptr ? vector_from(in, name) : Vector{};
}

std::int32_t optional_chain(Arguments& in) {
  if (in.find("chain") == nullptr) return 0;
  return static_cast<std::int32_t>(in.count("chain", std::numeric_limits<std::int32_t>::max()));
}

template <typename Plain>
Command plain(Arguments& /*in*/, const Description& /*robot*/) {
  return Plain{};
}

Command set_mode(Arguments& in, const Description& /*robot*/) {
  return command::SetMode{mode_from(in, CommandMode::halt, CommandMode::homing)};
}

Command set_operational_mode(Arguments& in, const Description& /*robot*/) {
  return command::SetOperationalMode{
      mode_from(in, OperationalMode::manual_reduced_speed, OperationalMode::cobot)};
}

Command set_speed_ratio(Arguments& in, const Description& /*robot*/) {
  return command::SetSpeedRatio{in.number("ratio")};
}

Command set_speed_override(Arguments& in, const Description& /*robot*/) {
  return command::SetSpeedOverride{in.number("ratio")};
}

Command jog_joint(Arguments& in, const Description& robot) {
  command::JogJoint jog;
  jog.velocity = joint_velocities(in, robot);
  jog.timeout_s = in.number("timeout_s");
  jog.wait = in.flag("wait");
  return jog;
}

Command jog_freespace(Arguments& in, const Description& /*robot*/) {
  command::JogFreespace jog;
  jog.position = in.numbers("position");
  jog.max_velocity = in.optional_numbers("max_velocity");
  jog.wait = in.flag("wait");
  return jog;
}

Command jog_cartesian(Arguments& in, const Description& /*robot*/) {
  command::JogCartesian jog;
  Twist& twist = jog.velocity[optional_chain(in)];
  twist.linear = optional_vector(in, "linear");
  twist.angular = optional_vector(in, "angular");
  jog.timeout_s = in.number("timeout_s");
  jog.wait = in.flag("wait");
  return jog;
}

Command move_to_pose(Arguments& in, const Description& /*robot*/) {
  command::MoveToPose move;
  move.position = vector_from(in, "position");
  if (in.find("orientation") != nullptr) {
    const std::vector<double> wxyz = in.numbers("orientation");
    if (wxyz.size() != 4) in.wrong("orientation", "four numbers: w, x, y and z");
    move.orientation = Quaternion{wxyz[0], wxyz[1], wxyz[2], wxyz[3]};
  }
  move.chain = optional_chain(in);
  move.wait = in.flag("wait");
  return move;
}

Waypoint waypoint_from(const Json& json, std::size_t index) {
  Arguments in(json, "waypoint " + std::to_string(index));
  Waypoint waypoint;
  waypoint.time_s = in.number("time_s");
  waypoint.position = in.numbers("position");
  waypoint.velocity = in.optional_numbers("velocity");
  waypoint.position_tolerance = in.optional_numbers("position_tolerance");
  waypoint.velocity_tolerance = in.optional_numbers("velocity_tolerance");
  in.refuse_the_rest();
  return waypoint;
}

Command queue_trajectory(Arguments& in, const Description& /*robot*/) {
  command::QueueTrajectory trajectory;
  trajectory.joint_names = in.optional_texts("joint_names");
  for (const Json& waypoint : in.list("waypoints")) {
    trajectory.waypoints.push_back(waypoint_from(waypoint, trajectory.waypoints.size()));
  }
  trajectory.replace = in.flag("replace");
  trajectory.retime = in.flag("retime");
  return trajectory;
}

Command cancel_trajectory(Arguments& in, const Description& /*robot*/) {
  return command::CancelTrajectory{in.count("id", std::numeric_limits<TrajectoryId>::max())};
}

Command write_signal(Arguments& in, const Description& /*robot*/) {
  command::WriteSignal write;
  write.name = in.text("name");
  write.values = in.numbers("values");
  return write;
}

Command set_parameter(Arguments& in, const Description& /*robot*/) {
  command::SetParameter set;
  set.name = in.text("name");
  set.value = value_from_json(in.any("value"));
  return set;
}

Command run_action(Arguments& in, const Description& /*robot*/) {
  command::RunAction run;
  run.name = in.text("name");
  if (const Json* arguments = in.find("arguments")) {
    if (!arguments->is_object()) in.wrong("arguments", "an object");
    run.arguments = value_from_json(*arguments);
  }
  return run;
}

Command start_controller(Arguments& in, const Description& /*robot*/) {
  return command::StartController{in.text("name")};
}

Command set_controller_parameter(Arguments& in, const Description& /*robot*/) {
  command::SetControllerParameter set;
  set.controller = in.text("controller");
  set.name = in.text("name");
  set.value = value_from_json(in.any("value"));
  return set;
}

struct Verb {
  std::string_view name;
  Command (*read)(Arguments& in, const Description& robot);
  bool is_stop = false;
};

constexpr auto verbs = std::to_array<Verb>({
    {"halt", plain<command::Halt>, true},
    {"disable", plain<command::Disable>, true},
    {"emergency_stop", plain<command::EmergencyStop>, true},
    {"enable", plain<command::Enable>},
    {"reset_errors", plain<command::ResetErrors>},
    {"restart", plain<command::Restart>},
    {"set_mode", set_mode},
    {"set_operational_mode", set_operational_mode},
    {"set_speed_ratio", set_speed_ratio},
    {"set_speed_override", set_speed_override},
    {"jog_joint", jog_joint},
    {"jog_freespace", jog_freespace},
    {"jog_cartesian", jog_cartesian},
    {"move_to_pose", move_to_pose},
    {"home", plain<command::Home>},
    {"queue_trajectory", queue_trajectory},
    {"cancel_trajectory", cancel_trajectory},
    {"write_signal", write_signal},
    {"set_parameter", set_parameter},
    {"run_action", run_action},
    {"start_controller", start_controller},
    {"set_controller_parameter", set_controller_parameter},
});

const Verb& verb_named(std::string_view name) {
  if (const auto verb = std::ranges::find(verbs, name, &Verb::name); verb != verbs.end()) {
    return *verb;
  }
  throw Refusal(Status::not_found,
                "no command is named " + excerpt(name) + "; there are " + names_of(verbs));
}

Order order_from(std::optional<std::size_t> robot, const Verb& verb, const Json& arguments,
                 const std::vector<RobotInfo>& robots) {
  const Json nothing = Json::object();
  Arguments in(verb.is_stop ? nothing : arguments, std::string(verb.name));
  if (verb.is_stop) return {robot, verb.name, verb.read(in, {})};
  if (!robot) refuse(std::string(verb.name) + " needs a 'robot'");

  Order order{robot, verb.name, verb.read(in, robots.at(*robot).description)};
  order.until_finished = verb.read == queue_trajectory && in.flag("wait");
  in.refuse_the_rest();
  return order;
}

Sample sample_from(std::optional<std::size_t> robot, const std::string& name, const Json& arguments,
                   const std::vector<RobotInfo>& robots) {
  if (!robot) refuse(name + " needs a 'robot'");
  Arguments in(arguments, name);
  Sample sample{*robot};
  if (name == "position_command") {
    sample.command.kind = StreamCommand::Kind::position;
    sample.command.values = in.numbers("position");
  } else {
    sample.command.kind = StreamCommand::Kind::velocity;
    sample.command.values = joint_velocities(in, robots.at(*robot).description);
  }
  in.refuse_the_rest();
  return sample;
}

Value id_from(Arguments& in) {
  const Json* id = in.find("id");
  if (id == nullptr) return {};
  const bool is_short = id->is_string() && id->get_ref<const std::string&>().size() <= max_id_bytes;
  if (!id->is_number() && !is_short) {
    in.wrong("id", "a number, or text of at most " + std::to_string(max_id_bytes) + " bytes");
  }
  return value_from_json(*id);
}

}  // namespace

bool is_stop(std::string_view command) {
  const auto verb = std::ranges::find(verbs, command, &Verb::name);
  return verb != verbs.end() && verb->is_stop;
}

void require_command(std::string_view command) { verb_named(command); }

std::size_t robot_named(std::string_view name, const std::vector<RobotInfo>& robots) {
  if (const auto robot = index_of(robots, name)) return *robot;
  throw Refusal(Status::not_found,
                "no robot is named " + excerpt(name) + "; there are " + names_of(robots));
}

Order order_from_body(std::optional<std::size_t> robot, std::string_view command,
                      std::string_view body, const std::vector<RobotInfo>& robots) {
  const Verb& verb = verb_named(command);
  const bool is_read = !verb.is_stop && !body.empty();
  return order_from(robot, verb, is_read ? parse_json(body) : Json::object(), robots);
}

Message parse_message(std::string_view text, const std::vector<RobotInfo>& robots) {
  Message message;
  try {
    const Json json = parse_json(text);
    Arguments in(json, "a message");
    message.id = id_from(in);
    const std::string name = in.text("command");
    std::optional<std::size_t> robot;
    if (in.find("robot") != nullptr) robot = robot_named(in.text("robot"), robots);
    const Json nothing = Json::object();
    const Json& arguments = in.find("arguments") != nullptr ? in.any("arguments") : nothing;
    if (!is_stop(name)) in.refuse_the_rest();

    if (name == "position_command" || name == "velocity_command") {
      message.content = sample_from(robot, name, arguments, robots);
    } else {
      message.content = order_from(robot, verb_named(name), arguments, robots);
    }
  } catch (const Refusal& refusal) {
    message.content = refusal;
  }
  return message;
}

}  // namespace tactus::web
