// Clients' motion commands as the engine's, in SI units. The engine checks the rest.
#pragma once

#include <tactus/commands.hpp>
#include <tactus/description.hpp>

#include <vector>

#include "library.hpp"

namespace tactus::raconteur {

/// Throws std::invalid_argument.
StreamCommand stream_from(const robot::RobotJointCommandPtr& sent, StreamCommand::Kind kind,
                          const std::vector<Joint>& joints);

command::QueueTrajectory trajectory_from(
    const standard::robotics::trajectory::JointTrajectoryPtr& sent,
    const std::vector<Joint>& joints);

command::MoveToPose move_from(const Doubles& position, const Doubles& orientation);

}  // namespace tactus::raconteur
