// The robot's joints, and the mecanum wheels behind the first three.
#pragma once

#include <tactus/description.hpp>
#include <tactus/support/odometry.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "settings.hpp"

namespace tactus::robomaster {

inline constexpr double degree = support::radians_per_degree;
inline constexpr double rpm = 2 * pi / 60;

inline constexpr double max_wheel_rad_s = 1000 * rpm;
inline constexpr double fastest_gimbal_rad_s = 450 * degree;
inline constexpr double fastest_gimbal_move_rad_s = 540 * degree;
inline constexpr double max_servo_rad_s = 294 * degree;
inline constexpr Range gimbal_yaw_rad{-250 * degree, 250 * degree};
/// About +y, so positive looks down. Some firmware refuses a move of its own below 20 degrees.
inline constexpr Range gimbal_pitch_rad{-30 * degree, 25 * degree};
inline constexpr double arm_home_x_m = 0.091;
inline constexpr double arm_home_z_m = 0.041;

/// All that the robot measures: what can be a joint, then its pose in the odometry frame.
enum class Axis : std::uint8_t {
  forward,
  left,
  turn,
  gimbal_yaw,
  gimbal_pitch,
  arm_x,
  arm_z,
  servo_1,
  servo_2,
  servo_3,
  x,
  y,
  roll,
  pitch,
  yaw,
};

inline constexpr std::size_t axis_count = static_cast<std::size_t>(Axis::yaw) + 1;

inline Axis servo_axis(std::int64_t id) {
  return static_cast<Axis>(static_cast<int>(Axis::servo_1) + id - 1);
}

inline bool is_servo(Axis axis) { return axis >= Axis::servo_1 && axis <= Axis::servo_3; }

template <typename Item>
struct PerAxis {
  Item& operator[](Axis axis) { return items.at(static_cast<std::size_t>(axis)); }
  const Item& operator[](Axis axis) const { return items.at(static_cast<std::size_t>(axis)); }

  std::array<Item, axis_count> items{};
};

using AxisValues = PerAxis<double>;

/// The axes that are joints on this robot, in the order of the joints.
std::vector<Axis> joint_axes(const Settings& settings);

/// A description with its joints, chains and shared limits filled in.
Description describe_body(const Settings& settings);

struct BodyVelocity {
  double forward_m_s = 0;
  double left_m_s = 0;
  double turn_rad_s = 0;
};

/// If a wheel would be too fast, all slow down together: the robot would answer "ok" and keep its
/// old direction. This is for actions. The engine's set-points keep the shared limits already.
BodyVelocity attainable(const Settings& settings, const BodyVelocity& wanted);

/// A record of the four wheels' attainable speeds in rad/s, by name; positive rolls forward.
Value wheel_speeds(const Settings& settings, const BodyVelocity& wanted);
/// The inverse of wheel_speeds.
BodyVelocity body_velocity(const Settings& settings, const Value& wheels);

}  // namespace tactus::robomaster
