// Watches a move that the robot runs by itself, since it never says that one has ended.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "commands.hpp"
#include "telemetry.hpp"

namespace tactus::robomaster {

class Move {
 public:
  enum class State : std::uint8_t { under_way, finished, overdue };

  Move(Plan plan, Clock::time_point started_at) : plan_(std::move(plan)), started_at_(started_at) {}

  State state(const Telemetry& telemetry, Clock::time_point now) const {
    // A move shorter than the tolerance should start before it counts as finished.
    constexpr double start_up_s = 0.3;
    const double elapsed_s = to_seconds(now - started_at_);
    if (plan_.goal.empty()) return elapsed_s < plan_.seconds ? State::under_way : State::finished;
    const bool arrived = std::ranges::all_of(plan_.goal, [&](const auto& part) {
      const auto [axis, goal] = part;
      return std::abs(telemetry.position()[axis] - goal) <= tolerance(axis) &&
             std::abs(telemetry.velocity(axis)) <= tolerance(axis);
    });
    if (arrived && elapsed_s > start_up_s) return State::finished;
    return elapsed_s < deadline_s() ? State::under_way : State::overdue;
  }

  double deadline_s() const { return 1.5 * plan_.seconds + 2; }
  const std::string& cancel() const { return plan_.cancel; }

 private:
  /// In metres or radians, and the same a second for being at rest.
  static double tolerance(Axis axis) {
    return axis == Axis::arm_x || axis == Axis::arm_z ? 0.005 : 0.04;
  }

  Plan plan_;
  Clock::time_point started_at_;
};

}  // namespace tactus::robomaster
