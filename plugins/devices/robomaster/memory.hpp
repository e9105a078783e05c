#pragma once

#include <tactus/support/odometry.hpp>

#include <map>
#include <set>
#include <string>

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
  /// These have only ever read 0, which some firmware answers wherever a servo is.
  std::set<Axis> unproven_servos;
};

}  // namespace tactus::robomaster
