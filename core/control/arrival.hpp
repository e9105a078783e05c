#pragma once

#include <vector>

#include "core/control/motion_context.hpp"

namespace tactus::core {

/// The end of a path. The motion is done once the robot has been seen at its goal and at rest, and
/// has failed if it stands anywhere else or never settles.
class Arrival {
 public:
  explicit Arrival(MotionContext& context) : context_(context), watches_(context.servos.size()) {}

  /// Before each path.
  void reset() noexcept { waited_s_ = 0; }
  /// In each cycle after the follower's path has ended. A tolerance of zero is the joint's own.
  Ending check(const JointValues& tolerances = {}) noexcept;

 private:
  struct Watch {
    double still_at = 0;
    double still_s = 0;
    double near_s = 0;
  };

  bool is_seen_at_rest(const Servo& servo, const Watch& watch) const noexcept;

  MotionContext& context_;
  std::vector<Watch> watches_;
  double waited_s_ = 0;
};

}  // namespace tactus::core
