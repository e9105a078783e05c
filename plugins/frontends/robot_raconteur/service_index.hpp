#pragma once

#include <set>
#include <string>

#include "library.hpp"

namespace tactus::raconteur {

/// Keeps those services out of discovery. A client that names one in its URL still connects.
void hide_from_discovery(const rr::RobotRaconteurNodePtr& node, std::set<std::string> services);

}  // namespace tactus::raconteur
