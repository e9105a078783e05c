// Finds the sections of a config that are each right, but cannot work together.
#pragma once

#include <tactus/frontend.hpp>

#include "core/config/config.hpp"

namespace tactus::core {

// Both throw ConfigError.
void refuse_shared_ports(const Config& config);
/// No real robot's host may hold a port, and no two may be one device. `robots` are the config's,
/// as their devices describe them.
void check_device_addresses(const Config& config, const std::vector<RobotInfo>& robots);

}  // namespace tactus::core
