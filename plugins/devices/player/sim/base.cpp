#include "base.hpp"

#include <tactus/support/odometry.hpp>

#include <algorithm>
#include <utility>
#include <vector>

namespace tactus::player::sim {
namespace {

using namespace axis;
using support::wrap_angle;

constexpr double steering_gain_per_s = 4;
constexpr double arrived_m = 0.002;
constexpr double facing_rad = 0.3;
// For a position command that names no speeds, as those of 1.x do not.
constexpr Axes own_speeds{0.3, 0, 0.3, 0.8, 0.8, 0.8};
constexpr Axes stage_speeds{0.4, 0, 0, 0, 0, pi / 2};
constexpr double pioneer_half_track_m = 0.17857;

Axes pose_after(const Axes& pose, const Axes& speed, double elapsed_s) {
  Axes step = speed;
  for (double& part : step) part *= elapsed_s;
  rotate(step[y], step[z], pose[roll] + step[roll] / 2);
  rotate(step[z], step[x], pose[pitch] + step[pitch] / 2);
  const support::PlanarPose level =
      support::advance({pose[x], pose[y], pose[yaw]}, {step[x], step[y], step[yaw]});
  return {level.x_m,
          level.y_m,
          pose[z] + step[z],
          wrap_angle(pose[roll] + step[roll]),
          wrap_angle(pose[pitch] + step[pitch]),
          level.yaw_rad};
}

Axes with_wheels_rounded_down(Axes speed, double step_m_s) {
  const auto wheel = [&](double side) {
    return std::trunc((speed[x] + side * speed[yaw] * pioneer_half_track_m) / step_m_s) * step_m_s;
  };
  return {
      (wheel(1) + wheel(-1)) / 2, 0, 0, 0, 0, (wheel(1) - wheel(-1)) / 2 / pioneer_half_track_m};
}

}  // namespace

Base::Base(const Driver& driver, const support::Imperfections& imperfections, double wall_x_m)
    : driver_(driver),
      imperfections_(imperfections),
      body_(imperfections),
      truth_(imperfections.truth_file),
      wall_x_m_(wall_x_m) {}

void Base::obey(const Command& command) {
  since_command_s_ = 0;
  if (command.goes_to_pose && driver_.ignores_repeated_goal) {
    const std::array goal{std::lround(command.pose[x] * 1000), std::lround(command.pose[y] * 1000),
                          std::lround(command.pose[yaw] / support::radians_per_degree)};
    if (std::exchange(last_goal_, goal) == goal) return;
  }
  newest_command_ = command;
  if (driver_.command_period_s == 0) command_ = command;
}

void Base::reset_odometry() {
  if (driver_.obeys_reset) state_.pose = {};
}

void Base::advance(double elapsed_s) {
  since_command_s_ += elapsed_s;
  since_uptake_s_ += elapsed_s;
  if (since_uptake_s_ >= driver_.command_period_s) {
    since_uptake_s_ = 0;
    command_ = newest_command_;
  }
  const Axes wanted = wanted_speed(elapsed_s);
  body_.blocked = support::is_blocked(imperfections_);
  for (std::size_t slot = 0; slot < wanted.size(); ++slot) {
    state_.speed[slot] = body_.follow(state_.speed[slot], wanted[slot], elapsed_s);
  }
  state_.stalled = pose_after(true_pose_, state_.speed, elapsed_s)[x] > wall_x_m_;
  if (state_.stalled) state_.speed = {};
  state_.pose = pose_after(state_.pose, state_.speed, elapsed_s);
  true_pose_ = pose_after(true_pose_, state_.speed, elapsed_s);
  for (std::size_t slot = 0; slot < travel_.size(); ++slot) {
    travel_[slot] += state_.speed[slot] * elapsed_s;
  }
}

State Base::state() {
  State reported = state_;
  for (const std::size_t slot : {x, y, yaw}) reported.pose[slot] += body_.noise();
  if (!driver_.reports_speeds) reported.speed = {};
  return reported;
}

void Base::write_truth(double now_s) {
  std::vector<support::TrueJoint> joints(travel_.size());
  for (std::size_t slot = 0; slot < joints.size(); ++slot) {
    joints[slot] = {base_axis_names.at(slot + 1), travel_[slot], state_.speed[slot]};
  }
  truth_.write(now_s, joints, {true_pose_[x], true_pose_[y], true_pose_[yaw]});
}

Axes Base::wanted_speed(double elapsed_s) const {
  const double timeout_s = driver_.command_timeout_s;
  if (!is_powered_ || !command_.motors_on || (timeout_s > 0 && since_command_s_ > timeout_s)) {
    return {};
  }
  if (command_.goes_to_pose) return speed_towards_pose(elapsed_s);
  Axes speed = command_.speed;
  speed[yaw] *= driver_.turn_gain;
  const double step_m_s = driver_.wheel_step_m_s;
  return step_m_s > 0 ? with_wheels_rounded_down(speed, step_m_s) : speed;
}

/// Like a differential drive: face the place, drive there, then turn to the goal's heading.
Axes Base::speed_towards_pose(double elapsed_s) const {
  Axes error{};
  for (std::size_t slot = 0; slot < error.size(); ++slot) {
    error[slot] = command_.pose[slot] - state_.pose[slot];
  }
  const double distance_m = std::hypot(error[x], error[y]);
  const double bearing_rad = wrap_angle(std::atan2(error[y], error[x]) - state_.pose[yaw]);
  if (distance_m > arrived_m) error[yaw] = bearing_rad;
  error[x] = distance_m > arrived_m && std::abs(bearing_rad) < facing_rad ? distance_m : 0;
  error[y] = 0;

  // Low enough never to overshoot.
  const double gain_per_s =
      std::min(steering_gain_per_s, 1 / (elapsed_s + 4 * imperfections_.lag_s));
  Axes limits = command_.speed == Axes{} ? own_speeds : command_.speed;
  if (driver_.ignores_goal_speeds) limits = stage_speeds;
  Axes speed{};
  for (std::size_t slot = 0; slot < speed.size(); ++slot) {
    const double limit = std::abs(limits[slot]);
    const double remaining = is_angle(slot) ? wrap_angle(error[slot]) : error[slot];
    speed[slot] = std::clamp(gain_per_s * remaining, -limit, limit);
  }
  return speed;
}

}  // namespace tactus::player::sim
