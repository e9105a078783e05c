// What is published of one robot.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <string>
#include <vector>

#include "bus.hpp"
#include "context.hpp"
#include "frames.hpp"
#include "ticker.hpp"

namespace tactus::ros2 {

class Publications {
 public:
  /// Publishes the description.
  Publications(const Context& context, Bus& bus);

  void observe(const RobotState& state);

 private:
  void publish_motion(const RobotState& state);
  void publish_diagnostics(const RobotState& state);

  const Context& context_;
  Frames frames_;
  std::vector<std::string> joint_names_;
  Publisher& joint_states_;
  Publisher& transforms_;
  Publisher& diagnostics_;
  Publisher* odometry_ = nullptr;  // for a base
  Ticker states_due_;
  Ticker diagnostics_due_{1};
  std::uint64_t flags_ = 0;
};

}  // namespace tactus::ros2
