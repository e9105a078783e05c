#pragma once

#include "core/control/arrival.hpp"
#include "core/motion/point_to_point.hpp"

namespace tactus::core {

/// To a position, with all joints arriving together.
class Approach {
 public:
  explicit Approach(MotionContext& context)
      : context_(context), path_(context.servos.size()), arrival_(context) {}

  /// Joints with a speed of zero are not asked to move: they brake and stay.
  void begin(const JointValues& position, const JointValues& speed, double speed_ratio) noexcept;
  /// It leaves the joints in `steered` to the caller.
  Ending step(const JointSet& steered = {}) noexcept;
  /// Whether the set-points are at the goal, wherever the robot is.
  bool has_ended() const noexcept;

 private:
  bool plan() noexcept;

  MotionContext& context_;
  PointToPoint::Goal goal_;
  PointToPoint path_;
  Arrival arrival_;
};

}  // namespace tactus::core
