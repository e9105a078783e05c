#include "odometer.hpp"

#include <tactus/support/odometry.hpp>

#include <algorithm>

namespace tactus::player {
namespace {

using support::wrap_angle;

/// States that the network held up arrive together, however far apart they were made.
constexpr double arrival_slack_s = 0.5;
constexpr double speed_margin = 2;

Axes step_between(const Axes& from, const Axes& to) {
  using namespace axis;
  const support::PlanarTravel level =
      support::step_between({from[x], from[y], from[yaw]}, {to[x], to[y], to[yaw]});
  Axes step{level.forward_m,
            level.left_m,
            to[z] - from[z],
            wrap_angle(to[roll] - from[roll]),
            wrap_angle(to[pitch] - from[pitch]),
            level.turn_rad};
  rotate(step[z], step[x], -(from[pitch] + step[pitch] / 2));
  rotate(step[y], step[z], -(from[roll] + step[roll] / 2));
  return step;
}

/// Whether the step has covered most of the way to the origin, in place or in heading.
bool falls_to_origin(const Axes& step, const Axes& pose) {
  using namespace axis;
  return std::hypot(step[x], step[y]) > 2 * std::hypot(pose[x], pose[y]) ||
         std::abs(step[yaw]) > 2 * std::abs(wrap_angle(pose[yaw]));
}

}  // namespace

bool Odometer::observe(const State& state, Clock::time_point now, bool expects_jump) {
  const State last = last_.value_or(state);
  const double elapsed_s = last_ ? Seconds(now - last_time_).count() : 0;
  last_ = state;
  last_time_ = now;

  const Axes step = step_between(last.pose, state.pose);
  const auto is_within_reach = [&](double (*norm)(const Axes&)) {
    // The floor covers a base that is pushed along an axis that it cannot drive.
    const double speed = std::max({norm(max_speed_), norm(last.speed), norm(state.speed), 0.1});
    return norm(step) <= speed_margin * speed * (elapsed_s + arrival_slack_s);
  };
  const bool is_plausible = is_within_reach(linear_norm) && is_within_reach(angular_norm);
  // Other steps count while a reset is awaited: a driver may report no speeds to go by.
  const bool is_reset = expects_jump && falls_to_origin(step, state.pose);
  for (std::size_t slot = 0; slot < travel_.size(); ++slot) {
    travel_[slot] += is_plausible && !is_reset ? step[slot] : state.speed[slot] * elapsed_s;
  }
  return is_plausible || expects_jump;
}

}  // namespace tactus::player
