#pragma once

#include <tactus/frontend.hpp>

#include <string>

#include "library.hpp"
#include "settings.hpp"

namespace tactus::raconteur {

/// Gives the node's URL. Throws if it cannot listen on the address that the settings name.
std::string listen_on_tcp(const rr::RobotRaconteurNodePtr& node, const Settings& settings,
                          Engine& engine);

}  // namespace tactus::raconteur
