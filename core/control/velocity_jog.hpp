#pragma once

#include "core/control/loop_command.hpp"
#include "core/control/motion_context.hpp"
#include "core/motion/jog_line.hpp"

namespace tactus::core {

/// A joint or Cartesian velocity for a time. Joints, and a base, keep their direction. An arm's TCP
/// keeps to a straight line, and stops where that ends.
class VelocityJog {
 public:
  explicit VelocityJog(MotionContext& context);

  void begin(const LoopCommand& command, const ToolPoses& tools) noexcept;
  Ending step() noexcept;

 private:
  void take_twists(const LoopCommand& command, const ToolPoses& tools) noexcept;
  bool is_on_own_line() const noexcept {
    return !line_outdated_ && context_.follower.follows(line_);
  }
  void begin_line() noexcept;
  /// For one cycle. False, and it drives nothing, once the robot is heading along the twists.
  bool turn_towards_twists() noexcept;
  Ending follow_line() noexcept;

  MotionContext& context_;
  JogLine line_;
  JointValues velocity_{};
  ChainTwists twists_;  // of size 1
  ToolPoses tools_{};
  double speed_ = 0;
  Ramp ramp_;
  std::int64_t until_ns_ = 0;  // by the clock, since a robot drives on through missed cycles
  bool has_line_ = false;
  bool line_outdated_ = true;
  bool line_used_up_ = false;
  bool must_stop_ = false;
};

}  // namespace tactus::core
