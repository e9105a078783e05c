// A base on two wheels, whose first joints are `forward` and `turn`: its limits, its kinematics and
// its odometry.
#pragma once

#include <tactus/blocking_device.hpp>
#include <tactus/support/odometry.hpp>

#include <cmath>
#include <optional>
#include <stdexcept>
#include <vector>

namespace tactus::support {

/// Distances or speeds at the rims, in m or m/s. Forward is positive for both.
struct WheelPair {
  double left = 0;
  double right = 0;
};

struct DifferentialDrive {
  double track_m = 0;  // between the wheels
  double top_wheel_speed_m_s = 0;

  std::vector<Joint> joints(double wheel_acceleration_m_s2, double delay_s) const {
    const double lever_m = track_m / 2;
    return {Joint::base(BaseAxis::forward, top_wheel_speed_m_s, wheel_acceleration_m_s2, delay_s),
            Joint::base(BaseAxis::turn, top_wheel_speed_m_s / lever_m,
                        wheel_acceleration_m_s2 / lever_m, delay_s)};
  }

  /// With these the engine keeps each wheel within its top speed, on a curve too.
  std::vector<SharedLimit> wheel_limits(std::size_t joint_count = 2) const {
    std::vector<SharedLimit> limits{{"left_wheel", {1, -track_m / 2}, top_wheel_speed_m_s},
                                    {"right_wheel", {1, track_m / 2}, top_wheel_speed_m_s}};
    for (SharedLimit& limit : limits) limit.weights.resize(joint_count);
    return limits;
  }

  WheelPair wheel_speeds(double forward_m_s, double turn_rad_s) const {
    return {forward_m_s - turn_rad_s * track_m / 2, forward_m_s + turn_rad_s * track_m / 2};
  }

  /// Given speeds, it is the travel of one second.
  PlanarTravel travel(const WheelPair& wheels) const {
    return {(wheels.left + wheels.right) / 2, 0, (wheels.right - wheels.left) / track_m};
  }
};

/// Sums what the wheels have rolled into a pose, and into the positions of the two joints.
class WheelOdometry {
 public:
  explicit WheelOdometry(const DifferentialDrive& drive) : drive_(drive) {}

  /// `rolled_m` may count from anywhere, and must not wrap. Call this at least once a second.
  /// Throws std::runtime_error for a reading that no such wheel can give.
  Measurement measure(const WheelPair& rolled_m, const WheelPair& speed_m_s) {
    const WheelPair last_m = last_m_.value_or(rolled_m);
    const WheelPair step_m{rolled_m.left - last_m.left, rolled_m.right - last_m.right};
    for (const double in_a_second_m :
         {step_m.left, step_m.right, speed_m_s.left, speed_m_s.right}) {
      if (!(std::abs(in_a_second_m) <= implausible_pace * drive_.top_wheel_speed_m_s))
        throw std::runtime_error("a wheel's distance jumps, or its speed is far above its top");
    }
    last_m_ = rolled_m;
    const PlanarTravel step = drive_.travel(step_m);
    total_ += step;
    pose_ = advance(pose_, step);

    const PlanarTravel rate = drive_.travel(speed_m_s);
    Measurement measured;
    measured.position = {total_.forward_m, total_.turn_rad};
    measured.velocity = {rate.forward_m, rate.turn_rad};
    measured.base_pose = pose_.pose();
    measured.base_twist = {{0, 0, rate.turn_rad}, {rate.forward_m, 0, 0}};
    return measured;
  }

  /// After a reconnection: the board may count anew, so the next reading is not travel.
  void forget_wheels() { last_m_.reset(); }

 private:
  static constexpr double implausible_pace = 5;  // times the top speed

  DifferentialDrive drive_;
  std::optional<WheelPair> last_m_;
  PlanarTravel total_;
  PlanarPose pose_;
};

}  // namespace tactus::support
