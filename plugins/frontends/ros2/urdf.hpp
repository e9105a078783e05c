#pragma once

#include <tactus/frontend.hpp>

#include <string>

#include "frames.hpp"

namespace tactus::ros2 {

/// The robot's own URDF with the prefix on its links, or else one that is made from the frames.
std::string urdf_of(const RobotInfo& robot, const Frames& frames, const std::string& prefix);

}  // namespace tactus::ros2
