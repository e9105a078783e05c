// A robot's state in two of Foxglove's well-known schemas, which its panels draw and plot by name.
#pragma once

#include <tactus/frontend.hpp>
#include <tactus/support/json.hpp>

#include <cstdint>
#include <string>
#include <vector>

namespace tactus::recorder {

class FoxgloveView {
 public:
  explicit FoxgloveView(const RobotInfo& robot);

  /// A state tells where a base's tool is, and not where the base is.
  void set_base_tool(const Pose& tcp);

  /// Whether every joint has a position. The other members need that.
  bool can_show(const RobotState& state) const;
  /// A foxglove.JointStates.
  Json joint_states(const RobotState& state, std::int64_t unix_time_ns) const;
  /// A foxglove.FrameTransforms: the frames ROBOT/LINK, in one tree under `world`.
  Json transforms(const RobotState& state, std::int64_t unix_time_ns) const;

 private:
  std::vector<std::string> joint_names_;
  std::vector<Link> links_;  // named as frames
  Pose origin_;
  Pose base_in_tool_ = identity_pose;
  bool has_base_;
};

}  // namespace tactus::recorder
