// What a robot may do, and the state of one joint. Everything in this folder speaks of these.
#pragma once

#include <tactus/description.hpp>
#include <tactus/robot_state.hpp>

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

namespace tactus::core {

using JointValues = std::array<double, max_joints>;
using JointSet = std::bitset<max_joints>;

/// Without a jerk limit, jogs and moves take this long to reach their acceleration.
inline constexpr double default_ramp_s = 0.02;
/// Plans keep this share of a jerk limit, since a third difference magnifies rounding.
inline constexpr double planned_jerk_share = 0.99;
/// Lets a command that is exactly at a limit pass despite rounding.
inline constexpr double rounding_allowance = 1 + 1e-9;

struct Limits {
  double lower = 0;
  double upper = 0;
  double velocity = 0;
  double acceleration = 0;
  double jerk = unlimited;       // binds every set-point
  double ramp_jerk = unlimited;  // what jogs and moves plan with; it never lengthens a stop

  bool limits_jerk() const noexcept { return jerk < unlimited; }
};

struct JointState {
  double position = 0;
  double velocity = 0;
  double acceleration = 0;
};

inline Limits limits_of(const Joint& joint, OperationalMode mode) noexcept {
  const bool reduced = mode == OperationalMode::manual_reduced_speed;
  const double acceleration = reduced ? joint.reduced_acceleration : joint.acceleration;
  const double jerk = reduced ? joint.reduced_jerk : joint.jerk;
  // A joint that takes only velocity needs some of its jerk for feedback.
  const double planned_share = joint.takes == Takes::velocity ? 0.7 : planned_jerk_share;
  return {joint.lower,
          joint.upper,
          reduced ? joint.reduced_velocity : joint.velocity,
          acceleration,
          jerk > 0 ? jerk : unlimited,
          jerk > 0 ? jerk * planned_share : acceleration / default_ramp_s};
}

inline std::vector<Limits> limits_of(const Description& robot, OperationalMode mode) {
  std::vector<Limits> limits;
  limits.reserve(robot.joints.size());
  for (const Joint& joint : robot.joints) limits.push_back(limits_of(joint, mode));
  return limits;
}

/// The largest factor by which these joint velocities could grow within the shared limits.
inline double shared_headroom(std::span<const SharedLimit> shared,
                              std::span<const double> velocity) noexcept {
  double headroom = unlimited;
  for (const SharedLimit& limit : shared) {
    double sum = 0;
    for (std::size_t i = 0; i < limit.weights.size(); ++i) sum += limit.weights[i] * velocity[i];
    headroom = std::min(headroom, limit.velocity * rounding_allowance / std::abs(sum));
  }
  return headroom;
}

}  // namespace tactus::core
