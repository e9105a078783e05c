#include "ros/protocol.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace tactus::miro {
namespace {

constexpr double mm_per_m = 1000;

template <typename Integer>
Integer rounded(double value) {
  return static_cast<Integer>(std::lround(value));
}

void encode_neck(const Command& command, miro_msgs::platform_control& message) {
  message.body_config[0] = static_cast<float>(tilt_rad);
  for (std::size_t i = 0; i < neck_joints.size(); ++i) {
    // Clamped even while unused: zero is outside the lift's range, and 42 and 43 are commands.
    message.body_config[i + 1] =
        static_cast<float>(neck_joints[i].clamp(command.neck.angle_rad[i]));
    message.body_config_speed[i + 1] = static_cast<float>(command.neck.speed_rad_s[i]);
  }
}

void encode_move(const Command& command, miro_msgs::platform_control& message) {
  if (command.move_step != MoveStep::start && command.move_step != MoveStep::proceed) return;
  message.body_move_flags = move_continue | (command.move_step == MoveStep::start ? move_start : 0);
  message.body_move.x = command.move_goal.x_m * mm_per_m;
  message.body_move.y = command.move_goal.y_m * mm_per_m;
  message.body_move.theta = command.move_goal.yaw_rad;
}

void encode_appearance(const Appearance& appearance, miro_msgs::platform_control& message) {
  message.tail = static_cast<float>(appearance.tail);
  std::ranges::copy(appearance.ear_rotate, message.ear_rotate.begin());
  message.eyelid_closure = static_cast<float>(appearance.eyelid_closure);
  message.lights_max_drive = rounded<std::uint8_t>(appearance.lights_max_drive);
  message.lights_dphase = rounded<std::uint8_t>(appearance.lights_dphase);
  message.lights_phase = rounded<std::uint8_t>(appearance.lights_phase);
  message.lights_amp = rounded<std::uint8_t>(appearance.lights_amp);
  message.lights_off = rounded<std::int8_t>(appearance.lights_off);
  std::ranges::transform(appearance.lights_rgb, message.lights_rgb.begin(), rounded<std::uint16_t>);
  std::ranges::transform(appearance.lights_raw, message.lights_raw.begin(), rounded<std::uint16_t>);
}

void encode_pulse(const Pulse& pulse, miro_msgs::platform_control& message) {
  const double ticks = std::chrono::duration<double>(pulse.blink_s) / tick;
  message.blink_time = rounded<std::int16_t>(pulse.blink_twice ? -ticks : ticks);
  message.sound_index_P1 = pulse.sound_p1;
  message.sound_index_P2 = pulse.sound_p2;
}

double plausible(double value, double bound, const std::string& what) {
  if (std::abs(value) <= bound) return value;
  throw std::runtime_error("its " + what + " is not a possible one");
}

double finite_or_zero(double value) { return std::isfinite(value) ? value : 0; }

std::array<double, 3> acceleration_of(const sensor_msgs::Imu& imu) {
  const geometry_msgs::Vector3& vector = imu.linear_acceleration;
  return {finite_or_zero(vector.x), finite_or_zero(vector.y), finite_or_zero(vector.z)};
}

}  // namespace

miro_msgs::platform_control encode(const Command& command) {
  using Control = miro_msgs::platform_control;
  Control message;
  if (command.sync_platform) message.msg_flags |= Control::FLAG_SYNC_PLATFORM;
  if (command.sync_core) message.msg_flags |= Control::FLAG_SYNC_CORE;
  message.body_vel.linear.x = command.base.forward_m_s * mm_per_m;
  message.body_vel.angular.z = command.base.turn_rad_s;
  encode_neck(command, message);
  encode_move(command, message);
  encode_appearance(command.appearance, message);
  encode_pulse(command.pulse, message);
  return message;
}

miro_msgs::core_config encode_config(bool body_module_on) {
  miro_msgs::core_config message;
  message.msg_flags = miro_msgs::core_config::FLAG_UPDATE_SIGNALS;
  message.P2L_W_signals = cliff_reflex;
  message.P2U_W_body_signals = body_module_on ? body_module : 0;
  return message;
}

Sensors decode(const miro_msgs::platform_sensors& message) {
  constexpr double top_reading_m_s = 3 * top_wheel_speed_m_s;
  const geometry_msgs::Twist& twist = message.odometry.twist.twist;
  Sensors sensors{
      .clock_us = static_cast<std::uint32_t>(message.time_usec),
      .base = {plausible(twist.linear.x / mm_per_m, top_reading_m_s, "forward speed"),
               plausible(twist.angular.z, top_reading_m_s / half_track_m, "turning speed")},
      .battery_v = finite_or_zero(message.battery_voltage),
      .temperature_c = finite_or_zero(message.temperature.temperature),
      .accel_head = acceleration_of(message.accel_head),
      .accel_body = acceleration_of(message.accel_body),
      .eyelid_closure = finite_or_zero(message.eyelid_closure),
      .sonar_m = finite_or_zero(message.sonar_range.range),
      .dip_switches = message.dip_state_phys};
  const std::vector<double>& angles = message.joint_state.position;
  if (angles.size() <= neck_joints.size())
    throw std::runtime_error("it lacks the four joint angles");
  for (std::size_t i = 0; i < neck_joints.size(); ++i) {
    sensors.neck_rad[i] = plausible(angles[i + 1], pi, neck_joints[i].name + std::string(" angle"));
  }
  std::ranges::copy(message.light, sensors.light.begin());
  std::ranges::copy(message.touch_head, sensors.touch_head.begin());
  std::ranges::copy(message.touch_body, sensors.touch_body.begin());
  std::ranges::copy(message.cliff, sensors.cliff.begin());
  return sensors;
}

State decode(const miro_msgs::platform_state& message) {
  return {.move_under_way = (message.P2U_R_signals & move_under_way) != 0,
          .battery_low = (message.P1_R_signals & battery_low) != 0,
          .stalled = (message.P1_R_signals & stall_detected) != 0,
          .error_code = message.P1_error_code};
}

}  // namespace tactus::miro
