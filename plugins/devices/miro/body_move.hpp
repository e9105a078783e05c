// The action body_move, which the robot's own planner drives. On the caller's clock.
#pragma once

#include <string>

#include "model.hpp"

namespace tactus::miro {

/// One body_move: the body module is turned on, one message starts the move, and the rest continue
/// it until the robot's under-way bit has risen and fallen. The robot ends a move in that way
/// whether it arrived or gave up, so it is then judged by where it comes to rest.
class BodyMove {
 public:
  struct Tolerance {
    double distance_m = 0;
    double angle_rad = 0;

    bool covers(const support::PlanarPose& offset) const {
      return std::hypot(offset.x_m, offset.y_m) <= distance_m &&
             std::abs(offset.yaw_rad) <= angle_rad;
    }
  };

  struct Observation {
    bool body_module_on = false;
    bool under_way = false;
    bool stands = true;
    support::PlanarPose pose{};
    Clock::time_point time{};  // of the last two
  };

  /// The robot's planner counts this near as there, and so might never raise the bit.
  static constexpr Tolerance planner_tolerance{0.01, 0.1};

  /// `goal` is relative to `origin`. `tolerance` is allowed on top of the planner's own.
  BodyMove(const support::PlanarPose& goal, const support::PlanarPose& origin, Tolerance tolerance,
           Clock::time_point now);

  /// What the next message should say.
  MoveStep next_step(Clock::time_point now, const Observation& robot);
  bool is_over() const { return phase_ == Phase::over; }
  /// Empty unless it failed.
  const std::string& failure() const { return failure_; }
  const support::PlanarPose& goal() const { return goal_; }
  /// Relative to the origin.
  const support::PlanarPose& reached() const { return reached_; }

 private:
  enum class Phase : std::uint8_t { enabling, settling, starting, moving, stopping, over };

  void enter(Phase phase, Clock::time_point now);
  void follow(Clock::time_point now, const Observation& robot);
  MoveStep end(std::string failure = {});
  std::string shortfall() const;

  support::PlanarPose goal_;
  support::PlanarPose origin_;
  Tolerance tolerance_;
  support::PlanarPose reached_;
  support::PlanarPose progress_;
  Clock::time_point progress_at_;
  Phase phase_ = Phase::enabling;
  Clock::time_point since_;
  std::string failure_;
};

}  // namespace tactus::miro
