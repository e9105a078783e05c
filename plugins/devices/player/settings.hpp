#pragma once

#include <tactus/description.hpp>
#include <tactus/support/imperfections.hpp>

#include <cstdint>
#include <string>
#include <vector>

#include "motion.hpp"

namespace tactus::player {

struct Settings {
  static std::vector<Field> fields();
  /// Throws SettingError.
  static Settings from(const Value& values);

  bool has_joint(std::size_t slot) const { return max_speed[slot] > 0; }

  std::string host;
  std::uint16_t port = 0;
  std::string key;
  std::string interface;
  std::uint32_t index = 0;
  std::string command_angle_unit;  // empty: not chosen
  std::string base_driver;         // empty: the one that the server names
  bool position_control = false;
  bool simulate = false;
  std::string simulated_dialect;
  support::Imperfections imperfections;

  std::vector<Joint> joints;
  Axes max_speed{};  // zero on the axes that are not joints
  Distance tolerance;

  Clock::duration stall_timeout{};  // zero: never
  Clock::duration silence_timeout{};
  Clock::duration reply_timeout{};
  Clock::duration open_timeout{};
};

}  // namespace tactus::player
