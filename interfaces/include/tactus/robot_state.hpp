// What the loop publishes for each robot in each cycle. Names and numbers are those of the
// standard com.robotraconteur.robotics.robot types.
#pragma once

#include <tactus/description.hpp>

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

namespace tactus {

enum class CommandMode : std::int8_t {
  invalid_state = -1,
  halt = 0,
  jog = 1,
  trajectory = 2,
  position_command = 3,
  velocity_command = 4,
  homing = 5,
};

enum class OperationalMode : std::uint8_t {
  undefined = 0,
  manual_reduced_speed = 1,
  manual_full_speed = 2,
  automatic = 3,  // the standard's `auto`
  cobot = 4,
};

enum class ControllerState : std::uint8_t {
  undefined = 0,
  init = 1,
  motor_on = 2,
  motor_off = 3,
  guard_stop = 4,
  emergency_stop = 5,
  emergency_stop_reset = 6,
};

namespace flag {
inline constexpr std::uint64_t error = 0x1;
inline constexpr std::uint64_t fatal_error = 0x2;
inline constexpr std::uint64_t estop = 0x4;
inline constexpr std::uint64_t estop_button1 = 0x8;
inline constexpr std::uint64_t estop_button2 = 0x10;
inline constexpr std::uint64_t estop_button3 = 0x20;
inline constexpr std::uint64_t estop_button4 = 0x40;
inline constexpr std::uint64_t estop_guard1 = 0x80;
inline constexpr std::uint64_t estop_guard2 = 0x100;
inline constexpr std::uint64_t estop_guard3 = 0x200;
inline constexpr std::uint64_t estop_guard4 = 0x400;
inline constexpr std::uint64_t estop_software = 0x800;
inline constexpr std::uint64_t estop_fault = 0x1000;
inline constexpr std::uint64_t estop_internal = 0x2000;
inline constexpr std::uint64_t estop_other = 0x4000;
inline constexpr std::uint64_t estop_released = 0x8000;
inline constexpr std::uint64_t enabling_switch = 0x10000;
inline constexpr std::uint64_t enabled = 0x20000;
inline constexpr std::uint64_t ready = 0x40000;
inline constexpr std::uint64_t homed = 0x80000;
inline constexpr std::uint64_t homing_required = 0x100000;
inline constexpr std::uint64_t communication_failure = 0x200000;
inline constexpr std::uint64_t valid_position_command = 0x1000000;
inline constexpr std::uint64_t valid_velocity_command = 0x2000000;
inline constexpr std::uint64_t trajectory_running = 0x4000000;
}  // namespace flag

/// Zero is nobody.
using ClientId = std::uint64_t;
/// Zero is none.
using TrajectoryId = std::uint64_t;

/// While the robot is offline the flags hold communication_failure alone, and the arrays are empty.
struct RobotState {
  std::size_t robot = 0;     // its place in Engine::robots()
  std::uint64_t seqno = 0;   // the cycle's number, from 1; a gap is states that this reader lost
  std::int64_t time_ns = 0;  // CLOCK_MONOTONIC at the start of the cycle
  CommandMode command_mode = CommandMode::invalid_state;
  OperationalMode operational_mode = OperationalMode::undefined;
  ControllerState controller_state = ControllerState::undefined;
  std::uint64_t robot_state_flags = flag::communication_failure;
  std::vector<double> joint_position;
  std::vector<double> joint_velocity;
  std::vector<double> joint_effort;  // empty unless the device measures it
  std::vector<double> joint_position_command;
  std::vector<double> joint_velocity_command;
  std::vector<Pose> kin_chain_tcp;
  std::vector<Twist> kin_chain_tcp_vel;  // in the same frame as the pose
  bool trajectory_running = false;       // true from its submission
  TrajectoryId trajectory_id = 0;        // the one at the head of the queue
  double trajectory_time_s = 0;          // on its own time axis, after speed_ratio
  double trajectory_max_time_s = 0;
  std::uint32_t trajectory_current_waypoint = 0;
  std::uint16_t config_seqno = 1;  // rises when a tool or a payload changes
  double speed_ratio = 1;
  ClientId owner = 0;                   // whose motion is under way
  std::uint64_t rejected_commands = 0;  // stream commands, since the start
  double speed_override = 1;
  /// The place in Engine::controllers() of the one that runs. The mode is then position_command or
  /// velocity_command.
  std::int32_t controller = no_index;
  std::vector<double> joint_effort_command{};  // empty unless a controller gives effort
};

inline std::string_view name_of(CommandMode mode) {
  constexpr std::array<std::string_view, 7> names{
      "invalid_state",    "halt",  "jog", "trajectory", "position_command",
      "velocity_command", "homing"};
  const int index = static_cast<int>(mode) + 1;
  return index >= 0 && index < 7 ? names[static_cast<std::size_t>(index)] : "unknown";
}

inline std::string_view name_of(OperationalMode mode) {
  constexpr std::array<std::string_view, 5> names{"undefined", "manual_reduced_speed",
                                                  "manual_full_speed", "auto", "cobot"};
  const auto index = static_cast<std::size_t>(mode);
  return index < names.size() ? names[index] : "unknown";
}

inline std::string_view name_of(ControllerState state) {
  constexpr std::array<std::string_view, 7> names{
      "undefined",           "init", "motor_on", "motor_off", "guard_stop", "emergency_stop",
      "emergency_stop_reset"};
  return names.at(static_cast<std::size_t>(state));
}

/// The names of the flags that are set, lowest bit first.
inline std::vector<std::string_view> flag_names(std::uint64_t flags) {
  constexpr std::array<std::string_view, 27> by_bit{"error",
                                                    "fatal_error",
                                                    "estop",
                                                    "estop_button1",
                                                    "estop_button2",
                                                    "estop_button3",
                                                    "estop_button4",
                                                    "estop_guard1",
                                                    "estop_guard2",
                                                    "estop_guard3",
                                                    "estop_guard4",
                                                    "estop_software",
                                                    "estop_fault",
                                                    "estop_internal",
                                                    "estop_other",
                                                    "estop_released",
                                                    "enabling_switch",
                                                    "enabled",
                                                    "ready",
                                                    "homed",
                                                    "homing_required",
                                                    "communication_failure",
                                                    "",
                                                    "",
                                                    "valid_position_command",
                                                    "valid_velocity_command",
                                                    "trajectory_running"};
  std::vector<std::string_view> names;
  for (std::size_t bit = 0; bit < by_bit.size(); ++bit) {
    if (((flags >> bit) & 1U) != 0 && !by_bit[bit].empty()) names.push_back(by_bit[bit]);
  }
  return names;
}

}  // namespace tactus
