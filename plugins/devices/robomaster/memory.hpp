#pragma once

#include <tactus/support/odometry.hpp>

#include <map>
#include <set>
#include <string>

#include "commands.hpp"
#include "joints.hpp"

namespace tactus::robomaster {

/// What outlasts a connection.
struct Memory {
  explicit Memory(const Settings& settings) {
    if (settings.trust_servo_zero) return;
    for (const int id : settings.servos) unproven_servos.insert(servo_axis(id));
  }

  support::PlanarTravel travelled;
  std::map<std::string, Value> parameters;  // those that a user has set
  Cancel last_cancel;  // of the last move, since it may have been sent into a dead link
  /// These have only ever read 0, which some firmware answers wherever a servo is.
  std::set<Axis> unproven_servos;
};

}  // namespace tactus::robomaster
