// What a Player base reports and is told, in SI units.
#pragma once

#include <tactus/description.hpp>

#include <array>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <string>

namespace tactus::player {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

/// Three lengths and three angles, or their rates, in the order of BaseAxis.
using Axes = std::array<double, 6>;

namespace axis {
inline constexpr std::size_t x = 0, y = 1, z = 2, roll = 3, pitch = 4, yaw = 5;
}  // namespace axis

constexpr std::size_t slot_of(BaseAxis base_axis) {
  return static_cast<std::size_t>(base_axis) - static_cast<std::size_t>(BaseAxis::forward);
}
constexpr bool is_angle(std::size_t slot) { return slot >= axis::roll; }
constexpr bool is_planar(std::size_t slot) { return slot <= axis::y || slot == axis::yaw; }

inline double linear_norm(const Axes& axes) {
  return std::hypot(axes[axis::x], axes[axis::y], axes[axis::z]);
}
inline double angular_norm(const Axes& axes) {
  return std::hypot(axes[axis::roll], axes[axis::pitch], axes[axis::yaw]);
}

/// How far apart two poses are, or may be.
struct Distance {
  double m = 0;
  double rad = 0;

  static Distance of(const Axes& difference) {
    return {linear_norm(difference), angular_norm(difference)};
  }
  bool is_within(Distance limit) const { return m <= limit.m && rad <= limit.rad; }
  std::string text() const {
    std::array<char, 64> text{};
    std::snprintf(text.data(), text.size(), "%.3f m and %.3f rad", m, rad);
    return text.data();
  }
};

/// Turns the vector (a, b) in its plane, from a towards b.
inline void rotate(double& a, double& b, double angle_rad) {
  const double turned_a = a * std::cos(angle_rad) - b * std::sin(angle_rad);
  b = a * std::sin(angle_rad) + b * std::cos(angle_rad);
  a = turned_a;
}

struct State {
  Axes pose{};   // in the odometry frame
  Axes speed{};  // along the body's axes
  bool stalled = false;
};

struct Command {
  Axes pose{};
  Axes speed{};
  bool motors_on = false;
  bool goes_to_pose = false;
};

}  // namespace tactus::player
