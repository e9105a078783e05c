// The checks that need no cycle: lengths, ranges and finiteness. All of them throw
// std::invalid_argument with the cause. to_loop gives the command as the loop takes it.
#pragma once

#include <tactus/commands.hpp>

#include "core/commands/number_check.hpp"
#include "core/control/loop_command.hpp"

namespace tactus::core {

void check_speed_ratio(double ratio);
void check_speed_override(double ratio);
/// A client's number for a chain, as a place in the robot's chains.
std::size_t checked_chain(std::int32_t number, const Description& robot);

LoopCommand to_loop(const StreamCommand& stream, const Envelope& envelope);
LoopCommand to_loop(const command::SetMode& set, const Envelope& envelope);
LoopCommand to_loop(const command::SetOperationalMode& set, const Envelope& envelope);
LoopCommand to_loop(const command::JogFreespace& jog, const Envelope& envelope);
LoopCommand to_loop(const command::JogJoint& jog, const Envelope& envelope);
LoopCommand to_loop(const command::JogCartesian& jog, const Envelope& envelope);
/// For an arm, only the first half: it must be at rest before its line can be planned.
LoopCommand to_loop(const command::MoveToPose& move, const Envelope& envelope);

}  // namespace tactus::core
