#include "motion.hpp"

#include <cmath>

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

// Across a longer gap nobody knows how the robot moved.
constexpr Seconds longest_gap = 500ms;
// The configuration travels on another connection, and must be in force before the move starts.
constexpr auto settling_time = 5 * tick;
constexpr auto response_timeout = 2s;
constexpr auto move_timeout = 30s;

Seconds time_between(const Sensors& earlier, const Sensors& later) {
  // A clock that has stepped back reads as a long gap.
  const std::chrono::microseconds by_robot((later.clock_us - earlier.clock_us) % clock_wrap_us);
  if (by_robot == 0us) return later.arrival - earlier.arrival;
  return by_robot;
}

}  // namespace

BaseVelocity within_wheel_limit(BaseVelocity wanted) {
  const double faster_wheel_m_s =
      std::abs(wanted.forward_m_s) + std::abs(wanted.turn_rad_s) * half_track_m;
  if (faster_wheel_m_s <= top_wheel_speed_m_s) return wanted;
  const double scale = top_wheel_speed_m_s / faster_wheel_m_s;
  return {wanted.forward_m_s * scale, wanted.turn_rad_s * scale};
}

void Odometer::observe(const Sensors& sensors) {
  const Seconds elapsed = last_ ? time_between(*last_, sensors) : 0s;
  neck_rad_s_ = {};
  if (elapsed > 0s && elapsed <= longest_gap) {
    const double elapsed_s = elapsed.count();
    const support::PlanarTravel step{
        .forward_m = (last_->base.forward_m_s + sensors.base.forward_m_s) / 2 * elapsed_s,
        .turn_rad = (last_->base.turn_rad_s + sensors.base.turn_rad_s) / 2 * elapsed_s};
    pose_ = support::advance(pose_, step);
    travel_ += step;
    for (std::size_t i = 0; i < neck_joints.size(); ++i) {
      neck_rad_s_[i] = (sensors.neck_rad[i] - last_->neck_rad[i]) / elapsed_s;
    }
  }
  last_ = sensors;
}

bool BodyMove::is_negligible(const support::PlanarPose& goal) {
  return std::hypot(goal.x_m, goal.y_m) < 0.01 && std::abs(goal.yaw_rad) < 0.1;
}

MoveStep BodyMove::next_step(Clock::time_point now, bool body_module_on, bool under_way) {
  const Clock::duration elapsed = now - since_;
  switch (phase_) {
    case Phase::enabling:
      // A bit that is still up belongs to an earlier move.
      if (body_module_on && !under_way) {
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
      if (!under_way) return end();
      return elapsed > move_timeout ? end("the move did not end within 30 s") : MoveStep::proceed;
    case Phase::over: break;
  }
  return MoveStep::none;
}

void BodyMove::enter(Phase phase, Clock::time_point now) {
  phase_ = phase;
  since_ = now;
}

MoveStep BodyMove::end(std::string_view failure) {
  phase_ = Phase::over;
  failure_ = failure;
  return MoveStep::none;
}

}  // namespace tactus::miro
