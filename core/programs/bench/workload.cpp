#include "core/programs/bench/workload.hpp"

#include <algorithm>
#include <cmath>

namespace tactus::core {

std::vector<Waypoint> lap_from(const std::vector<double>& start, const std::vector<Joint>& joints) {
  constexpr int segments = 16;
  constexpr double duration_s = 4;
  std::vector<Waypoint> lap;
  for (int i = 0; i <= segments; ++i) {
    Waypoint& waypoint = lap.emplace_back(Waypoint{duration_s * i / segments});
    for (std::size_t j = 0; j < joints.size(); ++j) {
      const Joint& joint = joints[j];
      const double from = std::clamp(start[j], joint.lower, joint.upper);
      const double reach = std::min(joint.reduced_velocity, joint.reduced_acceleration) / 2;
      const double swing = joint.upper - from >= from - joint.lower
                               ? std::min(reach, joint.upper - from)
                               : -std::min(reach, from - joint.lower);
      waypoint.position.push_back(from + swing * (1 - std::cos(2 * pi * i / segments)) / 2);
    }
  }
  return lap;
}

const FrontendPlugin* Workload::plugin() {
  static const FrontendPlugin plugin{
      frontend_api_version, [] { return PluginInfo{"bench", "The benchmark's workload"}; },
      [](const Value& /*settings*/, Engine& engine) -> std::unique_ptr<Frontend> {
        return std::make_unique<Workload>(engine);
      }};
  return &plugin;
}

void Workload::start() {
  client_ = engine_.open_client("the benchmark");
  for (std::size_t robot = 0; robot < engine_.robots().size(); ++robot) {
    const RobotState state = engine_.state(robot);
    const bool ready = (state.robot_state_flags & flag::ready) != 0;
    if (!ready || !engine_.robots()[robot].description.simulated) continue;
    engine_.submit(robot, client_, command::SetMode{CommandMode::trajectory}, {});
    // Two, so that the next is always waiting.
    queue_lap(robot, state.joint_position);
    queue_lap(robot, state.joint_position);
  }
}

void Workload::queue_lap(std::size_t robot, const std::vector<double>& start) {
  const RobotInfo& info = engine_.robots()[robot];
  const auto complain = [this, &info](const Result& result) {
    if (result.ok() || result.cause == Cause::stopped) return;
    engine_.log(LogLevel::warning, "robot '" + info.name + "' stands still: " + result.reason);
  };
  const auto go_on = [=, this](const Result& result) {
    if (result.ok()) queue_lap(robot, start);
    complain(result);
  };
  engine_.submit(robot, client_,
                 command::QueueTrajectory{.waypoints = lap_from(start, info.description.joints),
                                          .on_finished = go_on},
                 complain);
}

void Workload::on_state(const RobotState& state) {
  ++states_read_;
  if (state.trajectory_time_s > 0) ++states_moving_;
}

}  // namespace tactus::core
