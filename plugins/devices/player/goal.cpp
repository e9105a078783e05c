#include "goal.hpp"

#include <tactus/support/odometry.hpp>

namespace tactus::player {
namespace {

constexpr std::array<const char*, 6> coordinate_names{"x", "y", "z", "roll", "pitch", "yaw"};
constexpr double farthest_m = 1e6;  // 1.x counts millimetres in 32 bits
constexpr double overspeed_factor = 1.5;
constexpr std::chrono::seconds longest_rest{3};
constexpr double least_progress_m = 0.005;
constexpr double least_progress_rad = 0.01;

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
  arguments.push_back(Field::number("tolerance_m", "How near the position counts as arrived")
                          .in("m")
                          .range(0.001, 100)
                          .defaults_to(0.05));
  arguments.push_back(Field::number("tolerance_rad", "How near the angles count as arrived")
                          .in("rad")
                          .range(0.001, pi)
                          .defaults_to(0.05));
  arguments.push_back(
      Field::number("timeout_s", "When to give up").in("s").range(0.1, 3600).defaults_to(60.0));
  return {"go_to_pose", "Have the Player driver steer to a pose, and wait until it arrives",
          std::move(arguments), Action::Effect::moves};
}

Goal::Goal(const Value& arguments, const Axes& max_speed, const State& start, Clock::time_point now)
    : pose_(start.pose),
      max_speed_(max_speed),
      tolerance_m_(arguments["tolerance_m"].number()),
      tolerance_rad_(arguments["tolerance_rad"].number()),
      timeout_(arguments["timeout_s"].number()),
      started_(now),
      resting_pose_(start.pose),
      resting_since_(now) {
  for (std::size_t slot = 0; slot < pose_.size(); ++slot) {
    const Value* given = arguments.find(coordinate_names[slot]);
    if (given != nullptr && !given->is_none()) {
      pose_[slot] = given->number();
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

bool Goal::is_reached(const State& state) const {
  Axes error = difference(pose_, state.pose);
  Axes speed = state.speed;
  for (std::size_t slot = 0; slot < error.size(); ++slot) {
    if (!is_judged_[slot]) error[slot] = 0;
    if (max_speed_[slot] == 0) speed[slot] = 0;  // a balancing base never stops pitching
  }
  // Arrived, rather than passing through: a second more would not cross the tolerance.
  return linear_norm(error) <= tolerance_m_ && angular_norm(error) <= tolerance_rad_ &&
         linear_norm(speed) <= tolerance_m_ && angular_norm(speed) <= tolerance_rad_;
}

std::optional<std::string> Goal::check(const State& state, Clock::time_point now) {
  Axes progress = difference(state.pose, resting_pose_);
  for (std::size_t slot = 0; slot < progress.size(); ++slot) {
    if (max_speed_[slot] == 0) {
      if (!is_planar(slot)) progress[slot] = 0;
    } else if (std::abs(state.speed[slot]) > overspeed_factor * max_speed_[slot]) {
      return std::string("the driver went much faster than ") +
             (is_angle(slot) ? "max_turn_rate_rad_s" : "max_speed_m_s") + " allows";
    }
  }
  if (linear_norm(progress) > least_progress_m || angular_norm(progress) > least_progress_rad) {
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
