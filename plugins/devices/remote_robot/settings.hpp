// The settings of `remote_robot`, and the description that they make of a profile.
#pragma once

#include "link.hpp"
#include "profile.hpp"

namespace tactus::remote {

struct Settings {
  static std::vector<Field> fields();

  /// Throws SettingError, as does describe().
  Settings(const Value& values, const Host& host);

  Description describe(const Profile& profile) const;

  Address address;
  std::string robot_info;  // empty: ask the remote
  std::string command;
  Seconds period;  // between exchanges
  Seconds delay;
  Seconds timeout;
  Seconds connect_timeout;
  bool measures_effort;
  std::vector<Signal> signals;
};

}  // namespace tactus::remote
