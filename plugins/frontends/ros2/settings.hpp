// The frontend's settings, and the names that follow from them.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::ros2 {

inline constexpr std::string_view loopback_address = "127.0.0.1";
inline constexpr std::string_view any_address = "0.0.0.0";

struct Settings {
  std::string address{loopback_address};
  std::uint32_t domain_id = 0;
  std::string node_name = "tactus";
  double rate_hz = 100;
  double max_stamp_age_s = 0.5;
  double silence_s = 0.5;
  double client_timeout_s = 1;
  std::uint32_t max_message_bytes = 32 << 20;
  bool retime = false;
  std::string world_frame = "world";
  std::map<std::string, std::string> frame_prefixes{};  // by robot, where the config gives one
  std::map<std::string, std::string> renamed{};

  std::string frame_prefix(const RobotInfo& robot) const;
  /// The name in use for a default one, such as /tf. Empty if it is turned off.
  std::string name(const std::string& usual) const;
  std::string name(const RobotInfo& robot, std::string_view leaf) const;
};

PluginInfo plugin_info();
/// Throws SettingError. `domain_variable` is ROS_DOMAIN_ID, or null.
Settings settings_from(const Value& given, const std::vector<RobotInfo>& robots,
                       const char* domain_variable);

}  // namespace tactus::ros2
