// Reads the robot info YAML of Robot Raconteur's standard robot drivers. Link tactus_robot_info.
#pragma once

#include <tactus/support/model_file.hpp>

#include <string>

namespace tactus::support {

/// Throws std::runtime_error. That and each warning begin with the file's name and the line.
ModelFile parse_robot_info(const std::string& text, const std::string& file_name);

}  // namespace tactus::support
