// Reynard's limits, and what the numbers and texts of its service mean.
#pragma once

#include <tactus/description.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tactus::reynard {

inline constexpr std::size_t base_joints = 2;
inline constexpr std::size_t all_joints = 5;
using Joints = std::array<double, all_joints>;  // x, y, q1, q2, q3
using Color = std::array<double, 3>;            // red, green, blue

inline constexpr Joints at_rest{};
inline constexpr double degree = pi / 180;
inline constexpr Joints lower_limits{-1, -0.5, -10 * degree, -140 * degree, -175 * degree};
inline constexpr Joints upper_limits{1, 0.5, 180 * degree, 140 * degree, 175 * degree};
inline constexpr Joints top_speeds{0.1, 0.1, 100 * degree, 100 * degree, 100 * degree};

/// One sample of the `state` wire.
struct State {
  Joints position{};
  Joints velocity{};
};

/// The size of one unit on the `state` wire. Reynard's manual says SI; version 0.2.2 sends
/// millimetres and degrees.
struct WireUnits {
  double length_m;
  double angle_rad;

  double of_joint(std::size_t joint) const { return joint < base_joints ? length_m : angle_rad; }

  Joints to_si(Joints values) const {
    for (std::size_t i = 0; i < all_joints; ++i) values[i] *= of_joint(i);
    return values;
  }

  Joints from_si(Joints values) const {
    return WireUnits{1 / length_m, 1 / angle_rad}.to_si(values);
  }
};

inline constexpr WireUnits millimetres_and_degrees{1e-3, degree};
inline constexpr WireUnits metres_and_radians{1, 1};

/// The units in which the wire agrees with a position known in SI. None if it agrees in neither,
/// because Reynard moved between the two readings, or in both, as it does at zero.
inline std::optional<WireUnits> units_of(const Joints& on_wire, const Joints& known) {
  const auto agrees_in = [&](const WireUnits& units) {
    const Joints converted = units.to_si(on_wire);
    return std::equal(known.begin(), known.end(), converted.begin(),
                      [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a); });
  };
  const bool native = agrees_in(millimetres_and_degrees);
  if (native == agrees_in(metres_and_radians)) return std::nullopt;
  return native ? millimetres_and_degrees : metres_and_radians;
}

/// How Reynard really moves, from a report in SI. It can report a position that it has yet to
/// clamp, and its velocity is its last command, even against a limit.
inline State true_motion(State reported) {
  for (std::size_t i = 0; i < all_joints; ++i) {
    double& position = reported.position[i];
    double& velocity = reported.velocity[i];
    if (!std::isfinite(position) || !std::isfinite(velocity)) {
      throw std::runtime_error("Reynard's state is not finite: restart it");
    }
    position = std::clamp(position, lower_limits[i], upper_limits[i]);
    const double room = velocity > 0 ? upper_limits[i] - position : position - lower_limits[i];
    if (room < 1e-9) velocity = 0;
  }
  return reported;
}

/// Reynard's page takes what is said for HTML.
inline std::string escape_html(std::string_view text) {
  std::string html;
  for (const char letter : text) {
    switch (letter) {
      case '&': html += "&amp;"; break;
      case '<': html += "&lt;"; break;
      case '>': html += "&gt;"; break;
      default: html += letter;
    }
  }
  return html;
}

}  // namespace tactus::reynard
