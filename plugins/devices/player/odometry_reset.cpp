#include "odometry_reset.hpp"

#include <tactus/support/odometry.hpp>

#include <algorithm>

namespace tactus::player {
namespace {

// Together they are less than the 10 s for which the engine waits.
constexpr std::chrono::seconds time_to_rest{4};
constexpr std::chrono::seconds longest_time_to_answer{3};
/// A driver may acknowledge a reset some states before its pose shows it.
constexpr std::chrono::milliseconds time_to_show{1500};

/// Roll and pitch are measured against gravity, and have no origin to reset.
Distance from_origin(const State& state) {
  return {linear_norm(state.pose), std::abs(support::wrap_angle(state.pose[axis::yaw]))};
}

}  // namespace

OdometryReset::OdometryReset(Distance tolerance, Clock::time_point now)
    : tolerance_(tolerance), deadline_(now + time_to_rest) {}

void OdometryReset::note_asked(const State& state, Clock::duration reply_timeout,
                               Clock::time_point now) {
  is_asked_ = true;
  began_at_origin_ = from_origin(state).is_within(tolerance_);
  deadline_ = now + std::min<Clock::duration>(reply_timeout, longest_time_to_answer) + time_to_show;
}

void OdometryReset::note_acknowledged(Clock::time_point now) {
  is_acknowledged_ = true;
  deadline_ = std::min(deadline_, now + time_to_show);
}

bool OdometryReset::is_done(const State& state, Clock::time_point now) const {
  // At the origin already, the pose proves nothing, and a refusal may be on its way.
  const bool has_acted = !began_at_origin_ || is_acknowledged_ || now > deadline_;
  return is_asked_ && has_acted && from_origin(state).is_within(tolerance_);
}

std::optional<std::string> OdometryReset::check(const State& state, Clock::time_point now) const {
  if (now <= deadline_) return std::nullopt;
  if (!is_asked_) return "the robot is moving: stop it first";
  return std::string(is_acknowledged_ ? "the driver acknowledged" : "the driver has not answered") +
         " the reset, and the pose is " + from_origin(state).text() + " from the origin";
}

}  // namespace tactus::player
