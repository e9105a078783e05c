#include "foxglove.hpp"

#include <nlohmann/json.hpp>
#include <tactus/links.hpp>

#include <algorithm>
#include <cmath>

namespace tactus::recorder {
namespace {

Json timestamp_of(std::int64_t unix_time_ns) {
  constexpr std::int64_t ns_per_s = 1'000'000'000;
  return {{"sec", unix_time_ns / ns_per_s}, {"nsec", unix_time_ns % ns_per_s}};
}

}  // namespace

FoxgloveView::FoxgloveView(const RobotInfo& robot)
    : links_(links_of(robot.description)),
      origin_(robot.description.origin),
      has_base_(!robot.description.chains.empty() && robot.description.chains[0].is_base) {
  for (const Joint& joint : robot.description.joints) joint_names_.push_back(joint.name);
  for (Link& link : links_) link.name = robot.name + '/' + link.name;
}

void FoxgloveView::set_base_tool(const Pose& tcp) {
  const Quaternion back = geometry::inverse(tcp.orientation);
  base_in_tool_ = {back, geometry::rotated(back, geometry::scaled(tcp.position, -1))};
}

bool FoxgloveView::can_show(const RobotState& state) const {
  return !joint_names_.empty() && state.joint_position.size() == joint_names_.size() &&
         std::ranges::all_of(state.joint_position, [](double at) { return std::isfinite(at); });
}

Json FoxgloveView::joint_states(const RobotState& state, std::int64_t unix_time_ns) const {
  Json message{{"timestamp", timestamp_of(unix_time_ns)}};
  for (std::size_t i = 0; i < joint_names_.size(); ++i) {
    Json& joint = message["joints"][i];
    const auto add_if_known = [&](const char* member, const std::vector<double>& values) {
      if (i < values.size() && std::isfinite(values[i])) joint[member] = values[i];
    };
    joint["name"] = joint_names_[i];
    add_if_known("position", state.joint_position);
    add_if_known("velocity", state.joint_velocity);
    add_if_known("effort", state.joint_effort);
  }
  return message;
}

Json FoxgloveView::transforms(const RobotState& state, std::int64_t unix_time_ns) const {
  const Pose robot_in_world =
      has_base_ && !state.kin_chain_tcp.empty()
          ? geometry::composed(origin_, geometry::composed(state.kin_chain_tcp[0], base_in_tool_))
          : origin_;
  Json message;
  for (const Link& link : links_) {
    const bool is_root = link.parent == no_index;
    Pose pose = pose_in_parent(link, state.joint_position.data());
    if (is_root) pose = geometry::composed(robot_in_world, pose);
    Json& frame = message["transforms"].emplace_back();
    frame["timestamp"] = timestamp_of(unix_time_ns);
    frame["parent_frame_id"] =
        is_root ? "world" : links_[static_cast<std::size_t>(link.parent)].name;
    frame["child_frame_id"] = link.name;
    frame["translation"] = pose.position;
    frame["rotation"] = pose.orientation;
  }
  return message;
}

}  // namespace tactus::recorder
