#pragma once

#include <span>
#include <vector>

#include "core/control/motion_context.hpp"

namespace tactus::core {

/// Stands in for the limiter while a controller gives effort. It bounds the effort and its rate.
/// It cannot bound the motion, so it ends the effort while there is still room to brake.
class EffortGuard {
 public:
  explicit EffortGuard(MotionContext& context);

  /// From the efforts with which the robot now holds itself. Or says why not.
  Diagnostic begin(std::span<const double> effort) noexcept;
  Ending step(std::span<const double> wanted) noexcept;
  std::span<const double> effort() const noexcept { return effort_; }

 private:
  struct Watch {
    double velocity = 0;  // in the last measurement
    double acceleration = 0;
    Interval bounds;
  };

  Ending check_joint(std::size_t joint) noexcept;

  MotionContext& context_;
  std::vector<double> effort_;
  std::vector<Watch> watches_;
  double since_measured_s_ = 0;
};

}  // namespace tactus::core
