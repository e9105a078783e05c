// The one limiter that every set-point passes, as pure functions of one joint.
//
// Time is discrete: a velocity holds for a whole cycle, and position is its exact sum. So the
// differences of the positions obey the same limits as the velocities do.
#pragma once

#include <algorithm>
#include <cmath>

namespace tactus::core {

struct Limits {
  double lower = 0;
  double upper = 0;
  double velocity = 0;
  double acceleration = 0;
};

struct JointState {
  double position = 0;
  double velocity = 0;
};

/// Lets a command that is exactly at a limit pass despite rounding.
inline constexpr double rounding_allowance = 1 + 1e-9;

/// The highest speed for the next cycle from which a joint can still stop within the distance.
inline double stopping_speed(double distance, double acceleration, double period_s) noexcept {
  if (distance <= 0) return 0;
  // Braking from a speed between n and n + 1 steps takes n + 1 cycles.
  const double step = acceleration * period_s;
  const double n = std::floor((std::sqrt(1 + 8 * distance / (step * period_s)) - 1) / 2);
  return distance / (period_s * (n + 1)) + step * n / 2;
}

/// As much of a velocity as the velocity limit and the ends of the range allow. A joint that is
/// outside its range may only move towards it.
inline double permitted_velocity(double wanted, double position, const Limits& limits,
                                 double period_s) noexcept {
  if (std::isnan(wanted)) return 0;
  double speed = std::min(std::abs(wanted), limits.velocity);
  const double room = wanted > 0 ? limits.upper - position : position - limits.lower;
  // The cheap test spares the square root while the end is far away.
  if (2 * limits.acceleration * (room - speed * period_s) < speed * speed) {
    speed = std::min(speed, stopping_speed(room, limits.acceleration, period_s));
  }
  return wanted < 0 && speed > 0 ? -speed : speed;
}

/// The velocity for the next cycle: the wanted one if that is legal, else the nearest that is.
inline double limit_velocity(double wanted, const JointState& joint, const Limits& limits,
                             double period_s) noexcept {
  const double step = limits.acceleration * period_s * rounding_allowance;
  return std::clamp(permitted_velocity(wanted, joint.position, limits, period_s),
                    joint.velocity - step, joint.velocity + step);
}

/// For a joint that is outside its range, no farther out than it is.
inline double keep_in_range(double position, const JointState& joint,
                            const Limits& limits) noexcept {
  return std::clamp(position, std::min(limits.lower, joint.position),
                    std::max(limits.upper, joint.position));
}

inline JointState step_at_velocity(double wanted, const JointState& joint, const Limits& limits,
                                   double period_s) noexcept {
  const double velocity = limit_velocity(wanted, joint, limits, period_s);
  // The velocity has braked in time, so this only takes off rounding.
  return {keep_in_range(joint.position + velocity * period_s, joint, limits), velocity};
}

/// One cycle towards a target. A target that moves is met at once where the limits allow; any other
/// is chased as fast as it can be without overshooting.
inline JointState step_to_position(const JointState& target, const JointState& joint,
                                   const Limits& limits, double period_s) noexcept {
  if (std::isnan(target.position)) return step_at_velocity(0, joint, limits, period_s);
  constexpr double farthest = 1e12;  // keeps the arithmetic finite
  const double goal =
      keep_in_range(std::clamp(target.position, -farthest, farthest), joint, limits);
  const double direct = (goal - joint.position) / period_s;
  const double gap = (direct - target.velocity) * period_s;
  const double one_step = limits.acceleration * period_s * period_s;
  const double wanted =
      std::abs(gap) <= one_step
          ? direct
          : target.velocity +
                std::copysign(stopping_speed(std::abs(gap), limits.acceleration, period_s), gap);

  JointState next = step_at_velocity(wanted, joint, limits, period_s);
  if (std::abs(next.position - goal) <= 1e-15 * (1 + std::abs(goal))) next.position = goal;
  return next;
}

/// Whether the very next set-point could be this position.
inline bool is_one_step_away(double position, const JointState& joint, const Limits& limits,
                             double period_s) noexcept {
  const double direct = (position - joint.position) / period_s;
  const double limited = limit_velocity(direct, joint, limits, period_s);
  return std::abs(limited - direct) <= 1e-9 * limits.velocity;
}

}  // namespace tactus::core
