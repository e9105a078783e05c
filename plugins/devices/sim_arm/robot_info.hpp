// Reads the robot info YAML of Robot Raconteur's standard robot drivers.
#pragma once

#include <tactus/description.hpp>

#include <string>
#include <vector>

namespace tactus::sim_arm {

struct RobotInfo {
  Description description;  // who made it, its joints and its chains
  std::vector<std::string> warnings;
};

/// Throws std::runtime_error. That and each warning begin with the file's name and the line.
RobotInfo parse_robot_info(const std::string& text, const std::string& file_name);

}  // namespace tactus::sim_arm
