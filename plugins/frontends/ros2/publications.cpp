#include "publications.hpp"

#include <algorithm>

#include "translate.hpp"
#include "urdf.hpp"

namespace tactus::ros2 {

Publications::Publications(const Context& context, Bus& bus)
    : context_(context),
      frames_(context.description(), context.settings.frame_prefix(context.info()),
              context.settings.world_frame),
      joint_states_(
          bus.advertise(context.name("joint_states"), "sensor_msgs/msg/JointState", Qos::reliable)),
      transforms_(
          bus.advertise(context.settings.name("/tf"), "tf2_msgs/msg/TFMessage", Qos::reliable)),
      diagnostics_(bus.advertise(context.settings.name("/diagnostics"),
                                 "diagnostic_msgs/msg/DiagnosticArray", Qos::reliable)),
      states_due_(context.settings.rate_hz) {
  for (const Joint& joint : context.description().joints) joint_names_.push_back(joint.name);
  if (has_base(context.description()))
    odometry_ = &bus.advertise(context.name("odom"), "nav_msgs/msg/Odometry", Qos::reliable);
  const RobotInfo& robot = context.info();
  bus.advertise(context.name("robot_description"), "std_msgs/msg/String", Qos::latched)
      .publish(encode_string(urdf_of(robot, frames_, context.settings.frame_prefix(robot))));
}

void Publications::observe(const RobotState& state) {
  const double loop_rate_hz = context_.engine.info().rate_hz;
  const bool is_due = context_.settings.rate_hz >= loop_rate_hz ||
                      states_due_.is_due(state.time_ns, to_ns(0.5 / loop_rate_hz));
  // Nothing is said of an offline robot, since an old position would pass for a new one.
  if (is_due && !state.joint_position.empty()) publish_motion(state);
  const bool has_changed =
      std::exchange(flags_, state.robot_state_flags) != state.robot_state_flags;
  if ((diagnostics_due_.is_due(state.time_ns) || has_changed) && diagnostics_.has_subscribers())
    publish_diagnostics(state);
}

void Publications::publish_motion(const RobotState& state) {
  const std::int64_t stamp_ns = context_.unix_ns(state.time_ns);
  if (joint_states_.has_subscribers())
    joint_states_.publish(encode_joint_state(stamp_ns, joint_names_, state));
  std::vector<Transform> transforms;
  if (transforms_.has_subscribers()) transforms = frames_.transforms(state);
  if (odometry_ != nullptr) {
    const std::vector<ChainLoad> loads = context_.engine.loads(context_.robot);
    const Pose tool = !loads.empty() && loads[0].tool ? loads[0].tool->pose : identity_pose;
    transforms.push_back(frames_.odometry(state, tool));
    if (odometry_->has_subscribers()) {
      odometry_->publish(
          encode_odometry(stamp_ns, transforms.back(),
                          body_twist_of(context_.description(), state.joint_velocity)));
    }
  }
  if (transforms_.has_subscribers()) transforms_.publish(encode_transforms(stamp_ns, transforms));
}

void Publications::publish_diagnostics(const RobotState& state) {
  using Level = DiagnosticStatus::Level;
  const RobotInfo& robot = context_.info();
  const bool is_ready = (state.robot_state_flags & flag::ready) != 0;
  const std::string& serial_number = robot.description.serial_number;
  std::string flags;
  for (const std::string_view name : flag_names(state.robot_state_flags))
    flags.append(flags.empty() ? "" : " ").append(name);
  DiagnosticStatus status{is_ready ? Level::ok : Level::warning,
                          context_.settings.node_name + ": " + robot.name,
                          is_ready ? "ready" : "not ready",
                          serial_number.empty() ? robot.name : serial_number,
                          {{"flags", flags},
                           {"command_mode", std::string(name_of(state.command_mode))},
                           {"operational_mode", std::string(name_of(state.operational_mode))},
                           {"rejected_commands", std::to_string(state.rejected_commands)}}};
  if (state.controller != no_index) {
    status.values.emplace_back(
        "controller",
        context_.engine.controllers().at(static_cast<std::size_t>(state.controller)).name);
  }
  for (const Problem& problem : context_.engine.problems(context_.robot)) {
    status.values.emplace_back(problem.title, problem.reason);
    const Level level = problem.level == LogLevel::error ? Level::error : Level::warning;
    if (level <= status.level) continue;
    status.level = level;
    status.message = problem.title + ": " + problem.reason;
  }
  diagnostics_.publish(encode_diagnostics(context_.unix_ns(state.time_ns), status));
}

}  // namespace tactus::ros2
