// The first-generation MiRo in SI units: its limits, what it is told and what it reports.
#pragma once

#include <tactus/support/odometry.hpp>

#include <array>
#include <chrono>
#include <cstdint>

namespace tactus::miro {

using Clock = std::chrono::steady_clock;

/// The robot's own cycle.
inline constexpr std::chrono::milliseconds tick{20};
inline constexpr std::uint32_t clock_wrap_us = 1U << 29U;

inline constexpr double top_wheel_speed_m_s = 0.4;
inline constexpr double half_track_m = 0.082;
inline constexpr double creep_m_s = 0.005;  // a wheel that is slower counts as standing
inline constexpr double tilt_rad = -5 * support::radians_per_degree;  // of the body; fixed

// The engine's joints: the base's two, then the neck's.
inline constexpr std::size_t forward_joint = 0;
inline constexpr std::size_t turn_joint = 1;
inline constexpr std::size_t first_neck_joint = 2;

struct NeckJoint {
  const char* name;
  double lower_deg;
  double upper_deg;
  double home_deg;
  double speed_rad_s;  // our cautious choice: the vendor publishes none

  double clamp(double angle_rad) const {
    return std::fmin(std::fmax(angle_rad, lower_deg * support::radians_per_degree),
                     upper_deg * support::radians_per_degree);
  }
};

inline constexpr std::array<NeckJoint, 3> neck_joints{
    {{"lift", 17, 65, 17, 1}, {"yaw", -60, 60, 0, 2}, {"pitch", -15, 8, -12, 1}}};
using NeckAngles = std::array<double, neck_joints.size()>;
inline constexpr NeckAngles default_neck_speeds_rad_s{
    neck_joints[0].speed_rad_s, neck_joints[1].speed_rad_s, neck_joints[2].speed_rad_s};

struct BaseVelocity {
  double forward_m_s = 0;
  double turn_rad_s = 0;

  double faster_wheel_m_s() const {
    return std::abs(forward_m_s) + std::abs(turn_rad_s) * half_track_m;
  }
  bool stands() const { return faster_wheel_m_s() < creep_m_s; }
};

inline constexpr double fastest_neck_speed = -1;

struct NeckCommand {
  NeckAngles angle_rad{};
  NeckAngles speed_rad_s{};  // zero leaves a joint alone
};

/// The message has no value that leaves these alone, so every command repeats them. Each is a
/// writable signal, named as in the message.
struct Appearance {
  double tail = 0;
  std::array<double, 2> ear_rotate{};
  double eyelid_closure = 0;
  double lights_max_drive = 127;
  double lights_dphase = 0;
  double lights_phase = 0;
  double lights_amp = 0;
  double lights_off = 0;
  std::array<double, 3> lights_rgb{};
  std::array<double, 18> lights_raw{};
};

/// What lasts for one message.
struct Pulse {
  double blink_s = 0;
  bool blink_twice = false;
  std::uint16_t sound_p1 = 0;
  std::uint16_t sound_p2 = 0;
};

enum class MoveStep : std::uint8_t { none, prepare, start, proceed };

struct Command {
  /// Without a newer command by then, the node repeats standing() of this one.
  Clock::time_point valid_until{};
  bool sync_platform = false;
  bool sync_core = false;
  BaseVelocity base{};
  NeckCommand neck{};
  MoveStep move_step = MoveStep::none;  // any other needs the robot's body module
  support::PlanarPose move_goal{};
  Appearance appearance{};
  Pulse pulse{};

  Command standing() const {
    return {.sync_platform = sync_platform,
            .sync_core = sync_core,
            .neck = {.angle_rad = neck.angle_rad},
            .appearance = appearance};
  }
};

struct Sensors {
  Clock::time_point arrival{};
  std::uint32_t clock_us = 0;
  BaseVelocity base{};
  NeckAngles neck_rad{};
  double battery_v = 0;
  double temperature_c = 0;
  std::array<double, 3> accel_head{};
  std::array<double, 3> accel_body{};
  double eyelid_closure = 0;
  double sonar_m = 0;
  std::uint8_t dip_switches = 0;
  std::array<std::uint8_t, 4> light{};
  std::array<std::uint8_t, 4> touch_head{};
  std::array<std::uint8_t, 4> touch_body{};
  std::array<std::uint8_t, 2> cliff{};
};

struct State {
  bool move_under_way = false;
  bool battery_low = false;
  bool stalled = false;
  std::uint8_t error_code = 0;
};

}  // namespace tactus::miro
