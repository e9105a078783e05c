#pragma once

#include <tactus/robot_state.hpp>

#include <algorithm>
#include <cstdint>

namespace tactus::core {

/// A distance for each kind of joint.
struct Tolerance {
  double rad = 0;
  double m = 0;

  double of(const Joint& joint) const noexcept {
    return joint.type == JointType::revolute ? rad : m;
  }
};

/// How the engine supervises one robot. core/config/engine_settings.cpp holds the defaults.
struct Policy {
  std::int64_t period_ns = 0;
  bool starts_enabled = false;
  OperationalMode operational_mode = OperationalMode::cobot;
  bool stream_smoothing = true;
  double stream_timeout_s = 0;
  double state_window_s = 0;
  Tolerance start_tolerance;
  Tolerance tracking_tolerance;
  std::int64_t device_budget_ns = 0;

  double period_s() const noexcept { return static_cast<double>(period_ns) * 1e-9; }

  /// How long a set-point is good for. A longer gap between cycles is a stall, and ends all motion.
  std::int64_t setpoint_life_ns() const noexcept {
    return std::max<std::int64_t>(250'000'000, 3 * period_ns);
  }
  /// The same for an effort, which nothing guards meanwhile.
  std::int64_t effort_life_ns() const noexcept {
    return std::max<std::int64_t>(50'000'000, 3 * period_ns);
  }
};

}  // namespace tactus::core
