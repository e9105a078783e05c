#include "body_move.hpp"

#include <cmath>

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;

// The configuration travels on another connection, and must be in force before the move starts.
constexpr auto settling_time = 5 * tick;
constexpr auto response_timeout = 2s;
constexpr auto move_timeout = 30s;
constexpr auto stall_timeout = 1500ms;
constexpr BodyMove::Tolerance least_progress{0.005, 0.02};

support::PlanarPose seen_from(const support::PlanarPose& origin, const support::PlanarPose& pose) {
  const double dx = pose.x_m - origin.x_m;
  const double dy = pose.y_m - origin.y_m;
  return {dx * std::cos(origin.yaw_rad) + dy * std::sin(origin.yaw_rad),
          dy * std::cos(origin.yaw_rad) - dx * std::sin(origin.yaw_rad),
          support::wrap_angle(pose.yaw_rad - origin.yaw_rad)};
}

}  // namespace

BodyMove::BodyMove(const support::PlanarPose& goal, const support::PlanarPose& origin,
                   Tolerance tolerance, Clock::time_point now)
    : goal_(goal),
      origin_(origin),
      tolerance_{planner_tolerance.distance_m + tolerance.distance_m,
                 planner_tolerance.angle_rad + tolerance.angle_rad},
      since_(now) {}

MoveStep BodyMove::next_step(Clock::time_point now, const Observation& robot) {
  follow(now, robot);
  const bool under_way = robot.under_way;
  const Clock::duration elapsed = now - since_;
  switch (phase_) {
    case Phase::enabling:
      // A bit that is still up belongs to an earlier move.
      if (robot.body_module_on && !under_way) {
        enter(Phase::settling, now);
      } else if (elapsed > response_timeout) {
        return end(under_way ? "the robot is still making another move"
                             : "the robot has not subscribed to core/config");
      }
      return MoveStep::prepare;
    case Phase::settling:
      if (elapsed < settling_time) return MoveStep::prepare;
      enter(Phase::starting, now);
      return MoveStep::start;
    case Phase::starting:
      if (under_way) {
        enter(Phase::moving, now);
      } else if (elapsed > response_timeout) {
        return end("the robot did not report on platform/state that the move began");
      }
      return MoveStep::proceed;
    case Phase::moving:
      if (!under_way) {
        enter(Phase::stopping, now);
        return MoveStep::none;
      }
      if (robot.time - progress_at_ > stall_timeout)
        return end("the robot is blocked " + shortfall());
      return elapsed > move_timeout ? end("the move did not end within 30 s") : MoveStep::proceed;
    case Phase::stopping:
      if (robot.stands && robot.time > since_) {
        return end(tolerance_.covers(seen_from(goal_, reached_))
                       ? ""
                       : "the robot gave up " + shortfall());
      }
      if (elapsed > response_timeout) return end("the robot has not come to rest");
      break;
    case Phase::over: break;
  }
  return MoveStep::none;
}

void BodyMove::follow(Clock::time_point now, const Observation& robot) {
  reached_ = seen_from(origin_, robot.pose);
  if (phase_ == Phase::moving && least_progress.covers(seen_from(progress_, reached_))) return;
  progress_ = reached_;
  progress_at_ = now;
}

std::string BodyMove::shortfall() const {
  const support::PlanarPose offset = seen_from(goal_, reached_);
  return std::to_string(std::hypot(offset.x_m, offset.y_m)) + " m and " +
         std::to_string(std::abs(offset.yaw_rad)) + " rad from its goal";
}

void BodyMove::enter(Phase phase, Clock::time_point now) {
  phase_ = phase;
  since_ = now;
}

MoveStep BodyMove::end(std::string failure) {
  phase_ = Phase::over;
  failure_ = std::move(failure);
  return MoveStep::none;
}

}  // namespace tactus::miro
