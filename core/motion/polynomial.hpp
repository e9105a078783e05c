#pragma once

#include <utility>

#include "core/motion/limits.hpp"

namespace tactus::core {

/// One joint between two states, with time counted from the first.
struct Polynomial {
  double c0 = 0, c1 = 0, c2 = 0, c3 = 0, c4 = 0, c5 = 0;

  /// Meets the positions and velocities.
  static Polynomial cubic(const JointState& from, const JointState& to,
                          double duration_s) noexcept {
    const double per_s = 1 / duration_s;
    const double mean = (to.position - from.position) * per_s;
    return {from.position, from.velocity, (3 * mean - 2 * from.velocity - to.velocity) * per_s,
            (from.velocity + to.velocity - 2 * mean) * per_s * per_s};
  }

  /// Meets the accelerations too, as a joint with a jerk limit needs.
  static Polynomial quintic(const JointState& from, const JointState& to,
                            double duration_s) noexcept {
    // The cubic, plus t^2 (T - t)^2 (a + b t), which changes only the accelerations at the ends.
    Polynomial sum = cubic(from, to, duration_s);
    const double t = duration_s;
    const double a = (from.acceleration - sum.acceleration(0)) / (2 * t * t);
    const double b = ((to.acceleration - sum.acceleration(t)) / (2 * t * t) - a) / t;
    sum.c2 += a * t * t;
    sum.c3 += (b * t - 2 * a) * t;
    sum.c4 = a - 2 * b * t;
    sum.c5 = b;
    return sum;
  }

  static Polynomial between(const JointState& from, const JointState& to, double duration_s,
                            bool smooth) noexcept {
    return smooth ? quintic(from, to, duration_s) : cubic(from, to, duration_s);
  }

  double position(double t) const noexcept {
    return c0 + (c1 + (c2 + (c3 + (c4 + c5 * t) * t) * t) * t) * t;
  }
  double velocity(double t) const noexcept {
    return c1 + (2 * c2 + (3 * c3 + (4 * c4 + 5 * c5 * t) * t) * t) * t;
  }
  double acceleration(double t) const noexcept {
    return 2 * c2 + (6 * c3 + (12 * c4 + 20 * c5 * t) * t) * t;
  }
  double jerk(double t) const noexcept { return 6 * c3 + (24 * c4 + 60 * c5 * t) * t; }

  /// Of a cubic: the lowest and highest position from time 0 to `end`.
  std::pair<double, double> extent(double end) const noexcept {
    std::pair<double, double> extent = std::minmax(position(0), position(end));
    const double discriminant = c2 * c2 - 3 * c3 * c1;
    if (discriminant < 0) return extent;
    // The form of the roots that is accurate when c3 is small. A division by zero fails the test.
    const double q = -(c2 + std::copysign(std::sqrt(discriminant), c2));
    for (const double t : {q / (3 * c3), c1 / q}) {
      if (t > 0 && t < end) {
        extent = {std::min(extent.first, position(t)), std::max(extent.second, position(t))};
      }
    }
    return extent;
  }

  /// Exact for a cubic, and nearly so for a short stretch of a quintic.
  double peak_speed(double begin, double end) const noexcept {
    const double first = acceleration(begin);
    const double last = acceleration(end);
    const double vertex = first * last < 0 ? begin + (end - begin) * first / (first - last) : begin;
    return std::max(
        {std::abs(velocity(begin)), std::abs(velocity(vertex)), std::abs(velocity(end))});
  }
};

}  // namespace tactus::core
