// One robot's frames on /tf.
#pragma once

#include <tactus/frontend.hpp>

#include <string>
#include <vector>

#include "messages.hpp"

namespace tactus::ros2 {

class Frames {
 public:
  Frames(const Description& robot, const std::string& prefix, std::string world_frame);

  /// With the prefix in their names. The first is the only root, and is the robot's own frame.
  const std::vector<Link>& links() const { return links_; }
  /// Of all that belong to this robot.
  std::vector<std::string> names() const;

  /// Of a robot that is online and has a base. `tool` is that of chain 0.
  Transform odometry(const RobotState& state, const Pose& tool) const;
  /// Of a robot that is online: all but the odometry.
  std::vector<Transform> transforms(const RobotState& state) const;

 private:
  std::vector<Link> links_;
  std::string world_frame_;  // empty if the robot does not hang on it
  Pose origin_;
  std::string odom_frame_;               // empty without a base
  std::vector<std::string> tcp_frames_;  // by chain; empty for the base's
};

}  // namespace tactus::ros2
