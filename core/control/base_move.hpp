#pragma once

#include "core/control/approach.hpp"
#include "core/control/loop_command.hpp"

namespace tactus::core {

/// Takes a base to a pose in its odometry frame, in legs: straight to the position, and then a turn
/// on the spot. A base that cannot go sideways first turns to face the position, and steers towards
/// it on the way. Each leg is planned from the measured pose, until that is the goal.
class BaseMove {
 public:
  BaseMove(MotionContext& context, Approach& approach);

  /// Whether the base has the joints for it.
  Diagnostic check(const LoopCommand& command, const Pose& tool) const noexcept;
  void begin(const LoopCommand& command, const Pose& tool) noexcept;
  Ending step() noexcept;

 private:
  enum class Phase : std::uint8_t { stopping, moving, driving };

  bool has(BaseAxis axis) const noexcept { return joint_of(axis) != none; }
  std::size_t joint_of(BaseAxis axis) const noexcept {
    return joints_[static_cast<std::size_t>(axis)];
  }
  bool is_differential() const noexcept;
  Pose level(const Pose& pose) const noexcept;
  Pose goal_of(const LoopCommand& command, const Pose& tool) const noexcept;
  /// What is left to do, in the body frame.
  Twist remaining() const noexcept;
  /// How far those axes are from their goals, in tolerances.
  double shortfall(const Twist& left, BaseAxis first, BaseAxis last) const noexcept;
  Ending begin_leg() noexcept;
  Ending move(const Twist& travel, Phase phase) noexcept;
  void steer_towards_goal() noexcept;

  static constexpr std::size_t none = max_joints;

  MotionContext& context_;
  Approach& approach_;
  std::array<std::size_t, base_axis_names.size()> joints_{};  // by axis
  Pose goal_ = identity_pose;
  bool has_orientation_ = false;
  bool backwards_ = false;
  double speed_ratio_ = 1;
  Phase phase_ = Phase::stopping;
  double rest_s_ = 0;
  double heading_goal_ = 0;  // of the turn joint
  int legs_ = 0;
};

}  // namespace tactus::core
