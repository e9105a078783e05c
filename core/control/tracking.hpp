#pragma once

#include <vector>

#include "core/control/motion_context.hpp"

namespace tactus::core {

/// How long a joint that should be moving may stand still.
inline double patience_s(const Servo& servo, double period_s) noexcept {
  return 1 + 3 * (servo.delay_s() + period_s);
}

/// Compares the robot with its set-points. It slows the plan for a robot that is behind or whose
/// feedback is late, and fails the motion for one that is blocked or astray.
class Tracking {
 public:
  explicit Tracking(MotionContext& context);

  /// Once in each cycle of a motion. Sets the context's tracking pace.
  Ending check(bool plan_can_wait) noexcept;
  /// Once in each cycle between motions.
  void idle() noexcept;
  /// For a motion that was cut short. A joint that then stands well short of its set-point is
  /// blocked, and gets the set-point where it is, so that it does not leap when it is freed.
  void expect_blocked_joints() noexcept { may_be_blocked_ = context_.servos.all(); }

 private:
  struct Watch {
    double tolerance = 0;
    double heading = 0;  // the sign of the reference's last velocity
    double recent_speed = 0;
    double first_error = 0;  // as the motion began
    double astray_s = 0;
    double stuck_s = 0;  // without progress, while the plan waits for it
    double stuck_at = 0;
    double still_s = 0;
    double still_at = 0;

    void time_standstill(const Servo& servo, double period_s) noexcept;
  };

  /// How much more than its tolerance a joint may be off.
  double excused(std::size_t joint) const noexcept;
  void release_if_blocked(std::size_t joint) noexcept;
  Ending check_joint(std::size_t joint, double behind, bool plan_can_wait) noexcept;

  MotionContext& context_;
  std::vector<Watch> watches_;
  double late_s_ = 0;  // the silence after which feedback counts as late
  double recent_age_s_ = 0;
  JointSet may_be_blocked_;
  bool idle_ = true;
};

}  // namespace tactus::core
