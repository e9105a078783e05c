// What a remote robot is, and which commands it offers.
#pragma once

#include <tactus/host.hpp>

#include <optional>
#include <string>

namespace tactus::remote {

struct Profile {
  Description description;
  bool offers_position = false;
  bool offers_velocity = false;
  bool offers_homing = false;
};

/// Throws std::runtime_error, beginning with the path.
Profile read_profile(const std::string& path, const Host& host);

/// For a robot whose type is a mobile one. An engine serves a base as a first chain named "base",
/// which this turns back into base joints. Any other robot is left as it is.
void recognise_base(Description& robot);

/// Why the robot that the host was given cannot stand for the remote one, if it cannot.
std::optional<std::string> mismatch(const Host& host, const Profile& remote);

}  // namespace tactus::remote
