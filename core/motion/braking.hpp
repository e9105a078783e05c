// How far and how long a joint needs to stop, as pure functions.
//
// Time is discrete: a velocity holds for a whole cycle, and position is its exact sum. So the
// differences of the positions obey the same limits as the velocities do.
#pragma once

#include "core/motion/limits.hpp"

namespace tactus::core {

/// The highest speed for the next cycle from which a joint can still stop within the distance.
/// Given a change of velocity and a jerk, it is likewise the highest acceleration.
inline double stopping_speed(double distance, double acceleration, double period_s) noexcept {
  if (distance <= 0) return 0;
  const double step = acceleration * period_s;
  if (distance <= step * period_s) return distance / period_s;
  // Braking from a speed between n and n + 1 steps takes n + 1 cycles.
  const double n = std::floor((std::sqrt(1 + 8 * distance / (step * period_s)) - 1) / 2);
  return distance / (period_s * (n + 1)) + step * n / 2;
}

/// How much farther the quickest stop takes a joint in the positive direction, with a finite jerk.
inline double braking_travel(const JointState& joint, double acceleration, double jerk,
                             double period_s) noexcept {
  // In units of one cycle. The deceleration rises for `ramp` cycles, holds, and then tapers off.
  const double v = joint.velocity * period_s;
  const double a = joint.acceleration * period_s * period_s;
  const double most = acceleration * period_s * period_s;
  const double j = jerk * period_s * period_s * period_s;
  const double ramp = std::max(std::floor((a + most) / j), 0.0);
  const auto after = [&](double cycles) {
    const double r = std::min(cycles, ramp);
    const double held = cycles - r;
    const double ramped = v + r * a - j * r * (r + 1) / 2;
    return JointState{
        r * v + r * (r + 1) * (a / 2 - j * (r + 2) / 6) + held * (ramped - most * (held + 1) / 2),
        ramped - held * most};
  };
  const auto must_taper = [&](double cycles) {
    const double next = std::min(most, (cycles + 1) * j - a);
    const double n = std::floor(next / j);
    return next > 0 && (n + 1) * (next - j * n / 2) > after(cycles).velocity;
  };

  double too_soon = -1;
  double taper = ramp + std::ceil(std::max(v + a * a / (2 * j), 0.0) / most) + 2;
  for (int halving = 0; halving < 64 && taper - too_soon > 1; ++halving) {
    const double middle = std::floor((too_soon + taper) / 2);
    (must_taper(middle) ? taper : too_soon) = middle;
  }
  const JointState at_taper = after(taper);
  const double first = stopping_speed(at_taper.velocity, j, 1);
  const double n = std::floor(first / j);
  return at_taper.position + n * (n + 1) * (first / 2 - j * (2 * n + 1) / 6);
}

inline JointState mirrored(const JointState& joint) noexcept {
  return {-joint.position, -joint.velocity, -joint.acceleration};
}

/// How far the quickest stop takes a joint in the direction of its velocity. The jerk may be
/// unlimited.
inline double stopping_distance(const JointState& joint, double acceleration, double jerk,
                                double period_s) noexcept {
  if (jerk == unlimited) return joint.velocity * joint.velocity / (2 * acceleration);
  return braking_travel(joint.velocity < 0 ? mirrored(joint) : joint, acceleration, jerk, period_s);
}

/// How long the quickest stop takes, to within a cycle or two.
inline double stopping_time_s(const JointState& joint, const Limits& limits) noexcept {
  const double speed = std::abs(joint.velocity);
  if (!limits.limits_jerk()) return speed / limits.acceleration;
  const double a = joint.velocity < 0 ? -joint.acceleration : joint.acceleration;
  const double to_lose = speed + a * a / (2 * limits.jerk);
  const double peak = std::min(limits.acceleration, std::sqrt(limits.jerk * to_lose));
  return peak == 0 ? 0 : (a + peak) / limits.jerk + to_lose / peak;
}

}  // namespace tactus::core
