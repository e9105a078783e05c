// Commands and results as plain values, for frontends that keep a record.
#pragma once

#include <tactus/commands.hpp>

#include <string>

#include "core/services/services.hpp"

namespace tactus::core {

/// Posts the command if any frontend wants it, and wraps its completions to post its results.
void journal(Services& services, std::size_t robot, ClientId client, Command& command,
             Completion& done);
void journal(Services& services, std::size_t robot, ClientId client, const StreamCommand& stream);

}  // namespace tactus::core
