// From a trajectory as a client sends it to one that the loop can run.
#pragma once

#include <memory>

#include "core/commands/number_check.hpp"
#include "core/control/policy.hpp"
#include "core/motion/trajectory.hpp"

namespace tactus::core {

/// Where the robot will be when a trajectory's turn comes.
struct Outset {
  std::vector<double> position;  // empty if it is not known
  std::vector<double> velocity;  // empty at rest
  const Trajectory* predecessor = nullptr;
  Tolerance start_tolerance;
};

/// Uses up the command's waypoints. Throws std::invalid_argument with the cause.
std::shared_ptr<const Trajectory> prepare_trajectory(command::QueueTrajectory& command,
                                                     const Envelope& envelope,
                                                     const Outset& outset);

}  // namespace tactus::core
