// The plugin's settings, checked and with their defaults worked out.
#pragma once

#include <tactus/support/imperfections.hpp>

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "model.hpp"

namespace tactus::miro {

struct MasterAddress {
  std::string host;
  std::uint16_t port = 0;

  /// Throws std::invalid_argument for anything but http://HOST:PORT.
  static MasterAddress parse(const std::string& uri);
  std::string uri() const { return "http://" + host + ":" + std::to_string(port); }
};

bool is_loopback(const std::string& host);
/// Whether it can stand for NAME in /miro/NAME.
bool is_robot_name(const std::string& name);
/// The ROS node name of tactus-sim-miro.
inline std::string simulator_node(const std::string& robot) { return "tactus_sim_" + robot; }

struct Options {
  static std::vector<Field> settings();
  /// Throws SettingError.
  explicit Options(const Value& settings);

  bool simulate;
  std::string master_uri;  // empty: a private master
  std::string name;
  std::string address;     // empty: the one that reaches the master
  std::string robot_node;  // empty: the one that publishes the sensors
  std::chrono::nanoseconds robot_timeout;
  std::chrono::nanoseconds plugin_timeout;
  bool stop_at_cliff;
  std::uint8_t cliff_threshold;
  bool sync_platform;
  bool sync_core;
  NeckAngles neck_speeds_rad_s;
  bool neck_speed_unlimited;
  support::Imperfections imperfections;
};

}  // namespace tactus::miro
