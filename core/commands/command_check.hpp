// The checks that need no cycle: lengths, ranges and finiteness. Each function gives the command as
// the loop takes it, or throws std::invalid_argument with the cause.
#pragma once

#include <tactus/commands.hpp>

#include <memory>
#include <span>
#include <vector>

#include "core/control/loop_command.hpp"
#include "core/motion/limiter.hpp"

namespace tactus::core {

/// What a command is checked against.
struct Envelope {
  const Description& robot;
  OperationalMode mode;
  double speed_ratio;
};

void check_speed_ratio(double ratio);

LoopCommand to_loop(const StreamCommand& stream, const Envelope& envelope);
LoopCommand to_loop(const command::SetMode& set, const Envelope& envelope);
LoopCommand to_loop(const command::SetOperationalMode& set, const Envelope& envelope);
LoopCommand to_loop(const command::JogFreespace& jog, const Envelope& envelope);
LoopCommand to_loop(const command::JogJoint& jog, const Envelope& envelope);
LoopCommand to_loop(const command::JogCartesian& jog, const Envelope& envelope);

/// In the robot's joint order, and with the speed ratio applied.
std::shared_ptr<const Trajectory> prepare_trajectory(const std::vector<std::string>& joint_names,
                                                     std::vector<Waypoint> waypoints,
                                                     const Envelope& envelope);

}  // namespace tactus::core
