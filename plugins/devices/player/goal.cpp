#include "goal.hpp"

#include <tactus/support/odometry.hpp>

#include <algorithm>

namespace tactus::player {
namespace {

constexpr std::array<const char*, 6> coordinate_names{"x", "y", "z", "roll", "pitch", "yaw"};
constexpr double farthest_m = 1e6;  // 1.x counts millimetres in 32 bits
constexpr double overspeed_factor = 1.5;
constexpr std::chrono::seconds longest_rest{3};
constexpr Distance least_progress{0.005, 0.01};
constexpr double default_tolerance = 0.05;  // m and rad
/// Drivers keep only the newest command, so this one must last for a cycle of the driver.
constexpr std::chrono::milliseconds decoy_time{300};
constexpr double decoy_offset_m = 0.002;

std::optional<double> given_number(const Value& arguments, const char* name) {
  const Value* given = arguments.find(name);
  return given == nullptr || given->is_none() ? std::nullopt : std::optional(given->number());
}

Axes difference(const Axes& a, const Axes& b) {
  Axes result{};
  for (std::size_t slot = 0; slot < result.size(); ++slot) {
    result[slot] = is_angle(slot) ? support::wrap_angle(a[slot] - b[slot]) : a[slot] - b[slot];
  }
  return result;
}

}  // namespace

Action Goal::action(const Settings& settings) {
  std::vector<Field> arguments;
  for (std::size_t slot = 0; slot < coordinate_names.size(); ++slot) {
    if (!is_planar(slot) && !settings.has_joint(slot)) continue;
    const Field field =
        Field::number(coordinate_names[slot], "In the odometry frame; as now if left out")
            .optional();
    arguments.push_back(is_angle(slot) ? field.in("rad")
                                       : field.in("m").range(-farthest_m, farthest_m));
  }
  const std::string unless_given = "; 0.05 if left out, or the joints' tolerance if that is wider";
  arguments.push_back(
      Field::number("tolerance_m", "How near the position counts as arrived" + unless_given)
          .in("m")
          .range(0.001, 100)
          .optional());
  arguments.push_back(
      Field::number("tolerance_rad", "How near the angles count as arrived" + unless_given)
          .in("rad")
          .range(0.001, pi)
          .optional());
  arguments.push_back(
      Field::number("timeout_s", "When to give up").in("s").range(0.1, 3600).defaults_to(60.0));
  // No promise to keep the limits: a position command has no acceleration, and drivers ignore its
  // speeds.
  return {"go_to_pose", "Have the Player driver steer to a pose, and wait until it arrives",
          std::move(arguments), Action::Effect::moves};
}

Goal::Goal(const Value& arguments, const Axes& max_speed, const State& start, Clock::time_point now,
           Distance joint_tolerance)
    : pose_(start.pose),
      max_speed_(max_speed),
      tolerance_{given_number(arguments, "tolerance_m")
                     .value_or(std::max(default_tolerance, joint_tolerance.m)),
                 given_number(arguments, "tolerance_rad")
                     .value_or(std::max(default_tolerance, joint_tolerance.rad))},
      timeout_(arguments["timeout_s"].number()),
      started_(now),
      resting_pose_(start.pose),
      resting_since_(now) {
  for (std::size_t slot = 0; slot < pose_.size(); ++slot) {
    if (const auto given = given_number(arguments, coordinate_names[slot])) {
      pose_[slot] = *given;
      is_judged_[slot] = true;
    }
    if (is_angle(slot)) pose_[slot] = support::wrap_angle(pose_[slot]);
  }
}

Command Goal::command(Dialect dialect) const {
  // Most 1.x drivers take every command for a speed command, and would drive off at any given.
  return {
      .pose = pose_, .speed = dialect == Dialect::v3 ? max_speed_ : Axes{}, .goes_to_pose = true};
}

Command Goal::fresh_command(Dialect dialect, Clock::time_point now) const {
  Command fresh = command(dialect);
  if (now - started_ < decoy_time) fresh.pose[axis::x] += decoy_offset_m;
  return fresh;
}

bool Goal::is_reached(const State& state) const {
  Axes speed = state.speed;
  for (std::size_t slot = 0; slot < speed.size(); ++slot) {
    if (max_speed_[slot] == 0) speed[slot] = 0;  // a balancing base never stops pitching
  }
  // Arrived, rather than passing through: a second more would not cross the tolerance.
  return distance_from(state).is_within(tolerance_) && Distance::of(speed).is_within(tolerance_);
}

std::optional<std::string> Goal::check(const State& state, Clock::time_point now) {
  const std::optional<std::string> problem = find_problem(state, now);
  if (!problem) return std::nullopt;
  return *problem + "; it is " + distance_from(state).text() + " from the pose";
}

Distance Goal::distance_from(const State& state) const {
  Axes error = difference(pose_, state.pose);
  for (std::size_t slot = 0; slot < error.size(); ++slot) {
    if (!is_judged_[slot]) error[slot] = 0;
  }
  return Distance::of(error);
}

std::optional<std::string> Goal::find_problem(const State& state, Clock::time_point now) {
  Axes progress = difference(state.pose, resting_pose_);
  for (std::size_t slot = 0; slot < progress.size(); ++slot) {
    if (max_speed_[slot] == 0) {
      if (!is_planar(slot)) progress[slot] = 0;
    } else if (std::abs(state.speed[slot]) > overspeed_factor * max_speed_[slot]) {
      return std::string("the driver went much faster than ") +
             (is_angle(slot) ? "max_turn_rate_rad_s" : "max_speed_m_s") + " allows";
    }
  }
  if (!Distance::of(progress).is_within(least_progress)) {
    resting_pose_ = state.pose;
    resting_since_ = now;
  }
  if (now - resting_since_ > longest_rest) {
    return "the robot stands short of the pose: it is blocked, or its driver takes no position "
           "commands, or settles for a wider tolerance";
  }
  if (now - started_ > timeout_) return "the robot did not reach the pose within timeout_s";
  return std::nullopt;
}

}  // namespace tactus::player
