#include "core/control/state_frame.hpp"

namespace tactus::core {
namespace {

template <typename Item>
Item take(const Word*& next) {
  std::array<Word, sizeof(Item) / sizeof(Word)> words;
  std::copy_n(std::exchange(next, next + words.size()), words.size(), words.begin());
  return std::bit_cast<Item>(words);
}

void decode_header(const StateHeader& header, RobotState& state) {
  state.seqno = header.seqno;
  state.time_ns = header.time_ns;
  state.command_mode = header.command_mode;
  state.operational_mode = header.operational_mode;
  state.controller_state = header.controller_state;
  state.robot_state_flags = header.flags;
  state.trajectory_running = (header.flags & flag::trajectory_running) != 0;
  state.trajectory_id = header.trajectory.id;
  state.trajectory_time_s = header.trajectory.time_s;
  state.trajectory_max_time_s = header.trajectory.max_time_s;
  state.trajectory_current_waypoint = header.trajectory.waypoint;
  state.config_seqno = header.config_seqno;
  state.speed_ratio = header.speed_ratio;
  state.speed_override = header.speed_override;
  state.controller = header.controller;
  state.owner = header.owner;
  state.rejected_commands = header.rejected_commands;
}

}  // namespace

FrameLayout::FrameLayout(const std::vector<RobotInfo>& robots) : robots_(robots) {
  for (const RobotInfo& robot : robots) {
    const std::size_t columns = robot.description.takes_effort ? 6 : 5;
    const std::size_t bytes = sizeof(StateHeader) +
                              columns * sizeof(double) * robot.description.joints.size() +
                              sizeof(Pose) * robot.description.chains.size() +
                              (has_base(robot.description) ? sizeof(Pose) + sizeof(Twist) : 0);
    kinematics_.emplace_back(robot.description);
    offsets_.push_back(offsets_.back() + bytes / sizeof(Word));
  }
}

void FrameLayout::decode(std::span<const Word> frame, std::size_t robot, RobotState& state) const {
  const Description& description = robots_.at(robot).description;
  const Word* next = &frame[offsets_[robot]];
  state.robot = robot;
  const auto header = take<StateHeader>(next);
  decode_header(header, state);
  if (state.seqno == 0) state = {.robot = robot};  // before the first cycle

  const bool online = (state.robot_state_flags & flag::communication_failure) == 0;
  for (auto* column : {&state.joint_position, &state.joint_velocity, &state.joint_effort,
                       &state.joint_position_command, &state.joint_velocity_command}) {
    column->resize(online ? description.joints.size() : 0);
    for (double& number : *column) number = take<double>(next);
  }
  if (!description.measures_effort) state.joint_effort.clear();

  Posture posture{state.joint_position, state.joint_velocity};
  if (has_base(description)) {
    posture.base_pose = take<Pose>(next);
    posture.base_twist = take<Twist>(next);
  }
  state.kin_chain_tcp.clear();
  state.kin_chain_tcp_vel.clear();
  for (std::size_t chain = 0; online && chain < description.chains.size(); ++chain) {
    const TcpState tcp = kinematics_[robot].tcp(chain, posture, take<Pose>(next));
    state.kin_chain_tcp.push_back(tcp.pose);
    state.kin_chain_tcp_vel.push_back(tcp.twist);
  }
  state.joint_effort_command.resize(header.by_effort ? description.joints.size() : 0);
  for (double& number : state.joint_effort_command) number = take<double>(next);
}

}  // namespace tactus::core
