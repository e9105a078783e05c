#pragma once

#include <tactus/frontend.hpp>

#include "clients.hpp"
#include "library.hpp"

namespace tactus::raconteur {

/// Passes the node's warnings on to the engine's log, and tells `clients` which socket each has.
/// The library says that nowhere but in its log.
void read_library_log(rr::RobotRaconteurNode& node, Engine& engine, Clients& clients);

}  // namespace tactus::raconteur
