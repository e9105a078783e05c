#pragma once

#include <tactus/field.hpp>
#include <tactus/support/imperfections.hpp>

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::robomaster {

using Clock = std::chrono::steady_clock;

inline Clock::duration from_seconds(double seconds) {
  return std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

inline double to_seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

struct Range {
  double lower = 0;
  double upper = 0;
};

/// Where a robot is.
struct Endpoint {
  std::string host;
  std::uint16_t command_port = 0;
  std::uint16_t event_port = 0;
};

std::vector<Field> declared_settings();

/// The checked settings; declared_settings() says what each means.
struct Settings {
  /// Throws SettingError.
  explicit Settings(const Value& values);

  bool has(std::string_view module) const;

  bool simulate;
  support::Imperfections imperfections;
  Endpoint endpoint;
  std::string listen_address;
  std::uint16_t push_port;
  std::uint16_t discovery_port;
  std::uint16_t video_port;
  std::uint16_t audio_port;

  std::vector<std::string> modules;
  std::vector<int> servos;
  std::vector<int> distance_sensors;
  bool allow_blaster;
  bool trust_servo_zero;

  double max_speed_m_s;
  double max_turn_rad_s;
  double max_gimbal_rad_s;
  Range arm_x_m;
  Range arm_z_m;
  double delay_s;
  Clock::duration send_period;
  Clock::duration reply_timeout;
  Clock::duration silence_timeout;

  double wheel_radius_m;
  double wheel_lever_m;
  std::vector<std::string> wheel_order;
  std::vector<std::string> wheel_query_order;
  bool move_turns_clockwise;
  bool gimbal_speed_clockwise;
  bool unlisted_stops;
  double gyro_unit_rad_s;
  double distance_unit_m;
  double arm_unit_m;
  double adc_volts_per_count;
  std::vector<int> gripper_codes;
};

}  // namespace tactus::robomaster
