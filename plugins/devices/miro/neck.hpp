// What to put in body_config and body_config_speed. On the caller's clock.
#pragma once

#include <tactus/blocking_device.hpp>

#include "model.hpp"

namespace tactus::miro {

class NeckSteering {
 public:
  /// With `unlimited_speed` the robot is told to reach each set-point as fast as it can.
  NeckSteering(const NeckAngles& top_speeds_rad_s, bool unlimited_speed)
      : top_speeds_rad_s_(top_speeds_rad_s), unlimited_speed_(unlimited_speed) {}

  NeckCommand steer(const Target& target, const NeckAngles& measured_rad, Clock::time_point now);

 private:
  NeckAngles top_speeds_rad_s_;
  bool unlimited_speed_;
  Clock::time_point hold_until_ = Clock::time_point::min();
};

}  // namespace tactus::miro
