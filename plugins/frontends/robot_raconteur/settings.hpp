#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <string>
#include <vector>

#include "password.hpp"

namespace tactus::raconteur {

struct User {
  std::string name;
  PasswordHash password;
  bool read_only = false;
};

struct Settings {
  std::string address;  // numeric, IPv4 or IPv6
  std::uint16_t port = 0;
  std::string node_name;
  bool discovery = false;
  std::vector<std::string> websocket_origins;
  std::vector<User> users;
  bool ipv4_and_ipv6 = true;
  bool local_transport = true;
  bool alias_first_robot = true;
  bool use_device_names = false;
  bool finish_jog_on_disconnect = false;
};

std::vector<Field> setting_fields();

/// Throws SettingError.
Settings settings_from(const Value& given);

/// Throws SettingError if a robot's name cannot be that of a service.
void check_service_names(const std::vector<RobotInfo>& robots);

}  // namespace tactus::raconteur
