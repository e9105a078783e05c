#include "base.hpp"

#include <tactus/support/odometry.hpp>

#include <algorithm>

namespace tactus::player::sim {
namespace {

using namespace axis;
using support::wrap_angle;

constexpr double steering_gain_per_s = 4;
constexpr double arrived_m = 0.002;
constexpr double facing_rad = 0.3;
// For a position command that names no speeds, as those of 1.x do not.
constexpr Axes own_speeds{0.3, 0, 0.3, 0.8, 0.8, 0.8};

Axes pose_after(const Axes& pose, const Axes& speed, double elapsed_s) {
  Axes step = speed;
  for (double& part : step) part *= elapsed_s;
  rotate(step[y], step[z], pose[roll] + step[roll] / 2);
  rotate(step[z], step[x], pose[pitch] + step[pitch] / 2);
  const support::PlanarPose level =
      support::advance({pose[x], pose[y], pose[yaw]}, {step[x], step[y], step[yaw]});
  return {level.x_m,
          level.y_m,
          pose[z] + step[z],
          wrap_angle(pose[roll] + step[roll]),
          wrap_angle(pose[pitch] + step[pitch]),
          level.yaw_rad};
}

}  // namespace

void Base::reset_odometry() {
  wall_x_m_ -= state_.pose[x];
  state_.pose = {};
}

void Base::advance(double elapsed_s) {
  state_.speed = command_.goes_to_pose ? speed_towards_pose(elapsed_s) : command_.speed;
  if (!is_powered_ || !command_.motors_on) state_.speed = {};
  const Axes pose = pose_after(state_.pose, state_.speed, elapsed_s);
  state_.stalled = pose[x] > wall_x_m_;
  if (state_.stalled) {
    state_.speed = {};
  } else {
    state_.pose = pose;
  }
}

/// Like a differential drive: face the place, drive there, then turn to the goal's heading.
Axes Base::speed_towards_pose(double elapsed_s) const {
  Axes error{};
  for (std::size_t slot = 0; slot < error.size(); ++slot) {
    error[slot] = command_.pose[slot] - state_.pose[slot];
  }
  const double distance_m = std::hypot(error[x], error[y]);
  const double bearing_rad = wrap_angle(std::atan2(error[y], error[x]) - state_.pose[yaw]);
  if (distance_m > arrived_m) error[yaw] = bearing_rad;
  error[x] = distance_m > arrived_m && std::abs(bearing_rad) < facing_rad ? distance_m : 0;
  error[y] = 0;

  const double gain_per_s = std::min(steering_gain_per_s, 1 / elapsed_s);  // never overshoot
  const Axes& limits = command_.speed == Axes{} ? own_speeds : command_.speed;
  Axes speed{};
  for (std::size_t slot = 0; slot < speed.size(); ++slot) {
    const double limit = std::abs(limits[slot]);
    const double remaining = is_angle(slot) ? wrap_angle(error[slot]) : error[slot];
    speed[slot] = std::clamp(gain_per_s * remaining, -limit, limit);
  }
  return speed;
}

}  // namespace tactus::player::sim
