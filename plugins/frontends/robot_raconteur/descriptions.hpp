// The engine's description of a robot, as the standard's info structures.
#pragma once

#include <tactus/frontend.hpp>

#include <string>

#include "library.hpp"
#include "settings.hpp"

namespace tactus::raconteur {

using PositionUnit = standard::robotics::joints::JointPositionUnits::JointPositionUnits;
using EffortUnit = standard::robotics::joints::JointEffortUnits::JointEffortUnits;

standard::identifier::IdentifierPtr identifier(const std::string& name);
standard::device::DeviceInfoPtr device_named(const std::string& name);
std::string name_of(const standard::device::DeviceInfoPtr& device);

/// Its UUID follows from the names of the machine, the node and the robot, so it survives restarts.
standard::device::DeviceInfoPtr device_info_of(const RobotInfo& info, const Settings& settings);

PositionUnit position_unit_of(const Joint& joint);
EffortUnit effort_unit_of(const Joint& joint);

/// Without what changes: tools, payloads and config_seqno.
robot::RobotInfoPtr robot_info_of(const Description& description,
                                  const standard::device::DeviceInfoPtr& device);

}  // namespace tactus::raconteur
