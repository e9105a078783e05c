#include "neck.hpp"

namespace tactus::miro {
namespace {

constexpr double catch_up_per_s = 3;
constexpr double least_speed_rad_s = 0.05;  // zero would tell the robot to ignore the angle
constexpr double holding_speed_rad_s = 0.01;
constexpr std::chrono::seconds holding_time{1};

}  // namespace

NeckCommand NeckSteering::steer(const Target& target, const NeckAngles& measured_rad,
                                Clock::time_point now) {
  NeckCommand command{.angle_rad = measured_rad};
  if (target.drive != Drive::follow) {
    // Speed 0 may leave the last goal in force, so first replace it with where the neck is. That
    // angle is old, and at any real speed the neck would swing back to it.
    if (now < hold_until_) command.speed_rad_s.fill(holding_speed_rad_s);
    return command;
  }
  hold_until_ = now + holding_time;
  // At the motion's own speed the neck glides, where at its top speed it would dash and wait in
  // each tick, and leap after a gap.
  for (std::size_t i = 0; i < neck_joints.size(); ++i) {
    command.angle_rad[i] = target.position[first_neck_joint + i];
    const double needed_rad_s = std::abs(target.velocity[first_neck_joint + i]) +
                                catch_up_per_s * std::abs(command.angle_rad[i] - measured_rad[i]);
    command.speed_rad_s[i] = unlimited_speed_ ? fastest_neck_speed
                                              : std::min(std::max(needed_rad_s, least_speed_rad_s),
                                                         top_speeds_rad_s_[i]);
  }
  return command;
}

}  // namespace tactus::miro
