// The one limiter that every set-point passes, as pure functions of one joint. A state's velocity
// is that of its last cycle, and its acceleration the change from the cycle before.
#pragma once

#include "core/motion/braking.hpp"

namespace tactus::core {

struct Interval {
  double lowest = 0;
  double highest = 0;

  double nearest(double value) const noexcept { return std::min(std::max(value, lowest), highest); }
};

/// The velocities that the acceleration and jerk limits allow in the next cycle.
inline Interval reachable_velocities(const JointState& joint, const Limits& limits,
                                     double period_s) noexcept {
  const double most = limits.acceleration * rounding_allowance;
  const double change = limits.jerk * period_s * rounding_allowance;
  return {joint.velocity + std::clamp(joint.acceleration - change, -most, most) * period_s,
          joint.velocity + std::clamp(joint.acceleration + change, -most, most) * period_s};
}

/// The next velocity on the way to a goal, such that the jerk limit still lets it level off there.
/// The goal's velocity is that for the next cycle.
inline double velocity_towards(const JointState& goal, const JointState& joint, double jerk,
                               double period_s) noexcept {
  const double gap = goal.velocity - goal.acceleration * period_s - joint.velocity;
  if (std::abs(gap) <= jerk * period_s * period_s) return goal.velocity;
  const double closing = std::copysign(stopping_speed(std::abs(gap), jerk, period_s), gap);
  return joint.velocity + (goal.acceleration + closing) * period_s;
}

/// As much of a velocity as the velocity limit and the ends of the range allow, jerk aside. A joint
/// that is outside its range may only move towards it.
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

/// Whether a joint with a jerk limit could take that velocity and still stop inside its range.
inline bool can_stop_in_range(double velocity, const JointState& joint, const Limits& limits,
                              double period_s) noexcept {
  const JointState next{0, velocity, (velocity - joint.velocity) / period_s};
  const double fastest =
      std::abs(velocity) + next.acceleration * next.acceleration / (2 * limits.jerk);
  const double surely_enough = fastest * (2 * (limits.acceleration / limits.jerk + period_s) +
                                          fastest / (2 * limits.acceleration));
  const auto fits = [&](const JointState& forwards, double room) {
    if (room > surely_enough) return true;
    const double travel = braking_travel(forwards, limits.acceleration, limits.jerk, period_s);
    return forwards.velocity * period_s + std::max(travel, 0.0) <= std::max(room, 0.0) + 1e-13;
  };
  return fits(next, limits.upper - joint.position) &&
         fits(mirrored(next), joint.position - limits.lower);
}

inline double limit_velocity_and_jerk(double wanted, const JointState& joint, const Limits& limits,
                                      double period_s) noexcept {
  const Interval reachable = reachable_velocities(joint, limits, period_s);
  const auto towards = [&](double goal) {
    return velocity_towards({0, goal}, joint, limits.jerk, period_s);
  };
  if (std::isnan(wanted)) wanted = 0;
  // The cheap test spares the square roots while it could still level off below the velocity limit.
  const double to_shed = std::abs(wanted - joint.velocity) / period_s + limits.jerk * period_s;
  if (to_shed * to_shed > 2 * limits.jerk * (limits.velocity - std::abs(joint.velocity)))
    wanted = Interval{towards(-limits.velocity), towards(limits.velocity)}.nearest(wanted);
  double velocity = reachable.nearest(wanted);
  if (!can_stop_in_range(velocity, joint, limits, period_s)) {
    // Braking was enough in the last cycle, so it is now.
    double too_much = std::exchange(velocity, reachable.nearest(towards(0)));
    for (int halving = 0; halving < 36; ++halving) {
      const double middle = (velocity + too_much) / 2;
      (can_stop_in_range(middle, joint, limits, period_s) ? velocity : too_much) = middle;
    }
  }
  return std::abs(velocity) * period_s < 1e-13 && reachable.nearest(0) == 0 ? 0 : velocity;
}

/// The velocity for the next cycle: the wanted one if that is legal, else the nearest that is.
inline double limit_velocity(double wanted, const JointState& joint, const Limits& limits,
                             double period_s) noexcept {
  if (limits.limits_jerk()) return limit_velocity_and_jerk(wanted, joint, limits, period_s);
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
  return {keep_in_range(joint.position + velocity * period_s, joint, limits), velocity,
          (velocity - joint.velocity) / period_s};
}

/// The velocity with which to meet a target, or to chase it without overshooting.
inline double chasing_velocity(const JointState& target, const JointState& joint,
                               const Limits& limits, double period_s) noexcept {
  const double direct = (target.position - joint.position) / period_s;
  const double gap = (direct - target.velocity) * period_s;
  if (!limits.limits_jerk()) {
    if (std::abs(gap) <= limits.acceleration * period_s * period_s) return direct;
    return target.velocity +
           std::copysign(stopping_speed(std::abs(gap), limits.acceleration, period_s), gap);
  }
  if (target.velocity == 0 && target.acceleration == 0) {
    if (std::abs(gap) < 1e-11) return velocity_towards({}, joint, limits.jerk, period_s);
    Limits up_to_target = limits;
    (gap > 0 ? up_to_target.upper : up_to_target.lower) = target.position;
    return limit_velocity(std::copysign(unlimited, gap), joint, up_to_target, period_s);
  }
  if (std::abs(gap) <= limits.jerk * period_s * period_s * period_s / 4) return direct;
  // Slower than the acceleration can be reversed, so that it does not ring.
  const double gain_per_s = limits.jerk / (4 * (limits.acceleration + limits.jerk * period_s));
  return velocity_towards({0, target.velocity + gain_per_s * gap, target.acceleration}, joint,
                          limits.jerk, period_s);
}

/// One cycle towards a target. A target that moves is met at once where the limits allow.
inline JointState step_to_position(JointState target, const JointState& joint, const Limits& limits,
                                   double period_s) noexcept {
  if (std::isnan(target.position)) return step_at_velocity(0, joint, limits, period_s);
  constexpr double farthest = 1e12;  // keeps the arithmetic finite
  const double goal = target.position =
      keep_in_range(std::clamp(target.position, -farthest, farthest), joint, limits);
  JointState next =
      step_at_velocity(chasing_velocity(target, joint, limits, period_s), joint, limits, period_s);
  if (std::abs(next.position - goal) <= 1e-15 * (1 + std::abs(goal))) next.position = goal;
  return next;
}

/// Whether a state is one cycle on from the joint's, and so far inside every limit that
/// step_to_position would pass it unchanged. Most steps of a plan are, and this is much quicker.
inline bool is_plainly_legal(const JointState& next, const JointState& joint, const Limits& limits,
                             double period_s) noexcept {
  const double travel = next.velocity * period_s;
  double fastest = std::max(std::abs(next.velocity), std::abs(joint.velocity));
  const bool follows_on =
      std::abs(next.position - joint.position - travel) <= 1e-14 * std::abs(travel) &&
      std::abs(next.velocity - joint.velocity - next.acceleration * period_s) <= 1e-14 * fastest;
  // A joint that all but stands is left to the limiter, which makes that exact.
  if (!follows_on || std::abs(travel) < 1e-12) return false;

  double until_braking_s = period_s;
  if (limits.limits_jerk()) {
    const double change = limits.jerk * period_s;
    if (std::abs(next.acceleration - joint.acceleration) > change) return false;
    const double per_jerk = 1 / limits.jerk;
    const double to_shed = std::abs(next.acceleration) + change;
    fastest += to_shed * to_shed * per_jerk / 2;
    until_braking_s = 2 * (limits.acceleration * per_jerk + period_s);
  }
  const double room = std::min(limits.upper - joint.position, joint.position - limits.lower);
  return fastest <= limits.velocity && std::abs(next.acceleration) <= limits.acceleration &&
         2 * limits.acceleration * (room - fastest * until_braking_s) > fastest * fastest;
}

/// The effort for the next cycle: within its limit, and no farther than `step` from the last.
inline double limit_effort(double wanted, double last, double limit, double step) noexcept {
  return std::clamp(std::clamp(wanted, last - step, last + step), -limit, limit);
}

/// Whether the very next set-point could have this velocity.
inline bool is_legal_next(double velocity, const JointState& joint, const Limits& limits,
                          double period_s) noexcept {
  return std::abs(limit_velocity(velocity, joint, limits, period_s) - velocity) <=
         1e-9 * limits.velocity;
}

}  // namespace tactus::core
