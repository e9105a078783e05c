// What a joint's drive does in a real robot: it turns an error into an effort.
#pragma once

#include <tactus/description.hpp>

#include <algorithm>
#include <cmath>

namespace tactus::physics {

/// A position loop around a velocity loop, with an integral. The gains scale with the inertia that
/// the joint feels, which leaves one number to choose: how quickly an error dies away.
class JointServo {
 public:
  JointServo(const Joint& joint, double period_s)
      : period_s_(period_s),
        bandwidth_rad_s_(std::min(0.1 / period_s, 200.0)),
        velocity_(joint.velocity),
        acceleration_(joint.acceleration),
        effort_(joint.effort) {}

  /// With the other joints free, which is the least that it can be.
  void set_inertia(double inertia) noexcept { damping_ = 2 * bandwidth_rad_s_ * inertia; }
  void forget() noexcept { integral_ = 0; }
  bool is_saturated() const noexcept { return saturated_; }

  /// Within the effort limit. `expected` is what the model says that the motion takes.
  double effort(double position_error, double velocity_error, double expected) noexcept {
    // A large error closes no faster than the joint can brake, so it does not overshoot.
    const double distance = std::abs(position_error);
    const double closing = std::copysign(std::min({bandwidth_rad_s_ / 2 * distance, velocity_,
                                                   std::sqrt(2 * acceleration_ * distance)}),
                                         position_error);
    const double wanted = expected + integral_ + damping_ * (velocity_error + closing);
    saturated_ = std::abs(wanted) > effort_;
    if (!saturated_ || wanted * closing < 0) {
      integral_ += damping_ * closing * integral_share * bandwidth_rad_s_ * period_s_;
    }
    return std::clamp(wanted, -effort_, effort_);
  }

 private:
  static constexpr double integral_share = 0.04;  // slow, since coupled joints feel more inertia

  double period_s_;
  double bandwidth_rad_s_;
  double velocity_;
  double acceleration_;
  double effort_;
  double damping_ = 0;
  double integral_ = 0;
  bool saturated_ = false;
};

}  // namespace tactus::physics
