// Turns Robot Raconteur's standard types into ours. Any part of them may be null.
#pragma once

#include <RobotRaconteur.h>
#include <com__robotraconteur__robotics__robot.h>

#include "profile.hpp"
#include "state.hpp"

namespace tactus::remote {

namespace rr = RobotRaconteur;
namespace standard = com::robotraconteur;
namespace robot = com::robotraconteur::robotics::robot;

using Doubles = rr::RRArrayPtr<double>;
using ErrorList = rr::RRListPtr<standard::eventlog::EventLogMessage>;

/// Throws std::runtime_error for a robot that the engine has no model for.
Profile profile_from(const robot::RobotInfoPtr& info);
State state_from(const robot::RobotState& state);
std::vector<double> numbers_from(const Doubles& array);
std::string text_from(const ErrorList& errors);

}  // namespace tactus::remote
