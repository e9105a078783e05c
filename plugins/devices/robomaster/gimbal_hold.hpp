// In mode `free` the gimbal holds its heading in the world, but the joint gimbal_yaw is its angle
// from the chassis. So the gimbal must be told to turn with the chassis.
#pragma once

#include <algorithm>
#include <cmath>

#include "joints.hpp"

namespace tactus::robomaster {

class GimbalHold {
 public:
  /// What to add to the speed of gimbal_yaw.
  double extra_rad_s(const AxisValues& velocity, const AxisValues& measured, double now_s) {
    if (velocity[Axis::turn] != 0) turned_s_ = now_s;
    if (velocity[Axis::gimbal_yaw] != 0) steered_s_ = now_s;
    // Wheels lag and slip. Where the engine leaves the joint alone, nothing else makes up for that.
    const bool holds = now_s - turned_s_ < settling_s && now_s - steered_s_ > settling_s;
    if (!holds || std::isnan(held_rad_)) held_rad_ = measured[Axis::gimbal_yaw];
    const double error_rad = held_rad_ - measured[Axis::gimbal_yaw];
    // Enough to cancel the whole turn, which a blocked chassis does not make.
    const double largest = fastest_rad_s + std::abs(velocity[Axis::turn]);
    const double correction = std::clamp(gain_per_s * error_rad, -largest, largest);
    return velocity[Axis::turn] + (std::abs(error_rad) > dead_band_rad ? correction : 0);
  }

 private:
  static constexpr double settling_s = 0.8;
  static constexpr double gain_per_s = 3;
  static constexpr double fastest_rad_s = 1;
  static constexpr double dead_band_rad = 0.01;

  double turned_s_ = -unlimited;
  double steered_s_ = -unlimited;
  double held_rad_ = NAN;
};

}  // namespace tactus::robomaster
