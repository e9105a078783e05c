// One model of a robot, in SI units: what a device declares and what frontends are told.
#pragma once

#include <tactus/device_abi.h>
#include <tactus/field.hpp>

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tactus {

inline constexpr std::size_t max_joints = TACTUS_MAX_JOINTS;
inline constexpr double pi = 3.14159265358979323846;

using Vector = tactus_vector;
using Quaternion = tactus_quaternion;
using Pose = tactus_pose;
using Twist = tactus_twist;

inline constexpr Pose identity_pose{{1, 0, 0, 0}, {0, 0, 0}};

enum class JointType : std::uint8_t {
  revolute = TACTUS_JOINT_REVOLUTE,
  prismatic = TACTUS_JOINT_PRISMATIC,
};

/// Which set-points the hardware follows. The engine makes up the difference.
enum class Takes : std::uint8_t {
  position = TACTUS_TAKES_POSITION,
  velocity = TACTUS_TAKES_VELOCITY,
  both = TACTUS_TAKES_POSITION | TACTUS_TAKES_VELOCITY,
};

enum class BaseAxis : std::uint8_t {
  none = TACTUS_BASE_NONE,
  forward,
  left,
  up,
  roll,
  pitch,
  turn
};

inline constexpr std::array<std::string_view, 7> base_axis_names{"",     "forward", "left", "up",
                                                                 "roll", "pitch",   "turn"};

struct Joint {
  std::string name;
  JointType type = JointType::revolute;
  Takes takes = Takes::both;
  double lower = -unlimited;
  double upper = unlimited;
  double velocity = 0;
  double acceleration = 0;
  double reduced_velocity = 0;  // zero: a quarter of the full limit, as for the next
  double reduced_acceleration = 0;
  double effort = 0;        // zero: unknown
  double home = 0;          // brought inside the range
  double delay_s = 0;       // from a set-point to the feedback that shows it
  double tolerance = 1e-3;  // how near counts as arrived
  BaseAxis base_axis = BaseAxis::none;

  /// One axis of a mobile base: its velocity is part of the body twist, and its position is the
  /// distance travelled along that axis.
  static Joint base(BaseAxis axis, double velocity, double acceleration, double delay_s) {
    Joint joint{std::string(base_axis_names.at(static_cast<std::size_t>(axis)))};
    joint.type = axis < BaseAxis::roll ? JointType::prismatic : JointType::revolute;
    joint.takes = Takes::velocity;
    joint.velocity = velocity;
    joint.acceleration = acceleration;
    joint.delay_s = delay_s;
    joint.base_axis = axis;
    return joint;
  }
};

/// Product of exponentials: all frames are parallel when every joint is at zero.
struct Chain {
  std::string name;
  std::vector<std::uint32_t> joints{};
  std::vector<Vector> axes{};
  std::vector<Vector> offsets{};  // one more than joints: origin to first joint ... last to flange
  Pose flange = identity_pose;
  bool is_base = false;  // set by the engine on the chain 0 that it makes of the base joints
};

struct Signal {
  std::string name;
  std::string meaning;
  std::string unit{};
  std::uint32_t length = 1;
  double minimum = -unlimited;
  double maximum = unlimited;
  bool writable = false;
  bool needs_enabled = false;  // to write it
};

struct Action {
  enum class Effect : std::uint8_t {
    harmless,       // runs whenever the robot is online
    needs_enabled,  // refused unless the robot is ready
    moves,          // also needs halt or jog mode; runs under Drive::action; a stop cancels it
    homes,          // moves, and is the robot's own way to home
  };

  std::string name;
  std::string meaning;
  std::vector<Field> arguments{};
  Effect effect = Effect::harmless;

  bool moves() const { return effect >= Effect::moves; }
};

struct Event {
  std::string name;
  std::string meaning;
  std::vector<Field> data{};
};

struct Description {
  std::string manufacturer;
  std::string model;
  std::string serial_number;
  bool simulated = false;  // a simulated robot starts enabled
  bool measures_effort = false;
  std::vector<Joint> joints;  // base joints first
  std::vector<Chain> chains;
  std::vector<Signal> signals;
  std::vector<Field> parameters;
  std::vector<Action> actions;
  std::vector<Event> events;
};

/// The position of the joint, signal, parameter, action or event with that name.
template <typename Part>
std::optional<std::uint32_t> index_of(const std::vector<Part>& parts, std::string_view name) {
  for (std::uint32_t i = 0; i < parts.size(); ++i) {
    if (parts[i].name == name) return i;
  }
  return std::nullopt;
}

}  // namespace tactus
