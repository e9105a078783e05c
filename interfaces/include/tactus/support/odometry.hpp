// From what a base reports of itself to what the engine wants: a pose, and the distance travelled
// along each body axis.
#pragma once

#include <tactus/description.hpp>

#include <cmath>
#include <optional>

namespace tactus::support {

inline constexpr double radians_per_degree = pi / 180;

/// Into -pi to pi.
inline double wrap_angle(double angle_rad) { return std::remainder(angle_rad, 2 * pi); }

/// Yaw about z, then pitch about the new y, then roll about the new x.
inline Quaternion orientation_from(double roll_rad, double pitch_rad, double yaw_rad) {
  const double cr = std::cos(roll_rad / 2);
  const double sr = std::sin(roll_rad / 2);
  const double cp = std::cos(pitch_rad / 2);
  const double sp = std::sin(pitch_rad / 2);
  const double cy = std::cos(yaw_rad / 2);
  const double sy = std::sin(yaw_rad / 2);
  return {cr * cp * cy + sr * sp * sy, sr * cp * cy - cr * sp * sy, cr * sp * cy + sr * cp * sy,
          cr * cp * sy - sr * sp * cy};
}

struct PlanarPose {
  double x_m = 0;
  double y_m = 0;
  double yaw_rad = 0;

  Pose pose() const { return {orientation_from(0, 0, yaw_rad), {x_m, y_m, 0}}; }
};

/// Motion along the body's own axes.
struct PlanarTravel {
  double forward_m = 0;
  double left_m = 0;
  double turn_rad = 0;

  PlanarTravel& operator+=(const PlanarTravel& step) {
    forward_m += step.forward_m;
    left_m += step.left_m;
    turn_rad += step.turn_rad;
    return *this;
  }
};

/// An arc's chord over its length.
inline double chord_ratio(double turn_rad) {
  return std::abs(turn_rad) < 1e-9 ? 1 : std::sin(turn_rad / 2) / (turn_rad / 2);
}

/// The pose after a step taken at a constant body twist.
inline PlanarPose advance(const PlanarPose& from, const PlanarTravel& step) {
  const double heading = from.yaw_rad + step.turn_rad / 2;
  const double cosine = std::cos(heading) * chord_ratio(step.turn_rad);
  const double sine = std::sin(heading) * chord_ratio(step.turn_rad);
  return {from.x_m + step.forward_m * cosine - step.left_m * sine,
          from.y_m + step.forward_m * sine + step.left_m * cosine,
          wrap_angle(from.yaw_rad + step.turn_rad)};
}

/// The inverse of advance, for poses less than half a turn apart.
inline PlanarTravel step_between(const PlanarPose& from, const PlanarPose& to) {
  const double turn = wrap_angle(to.yaw_rad - from.yaw_rad);
  const double cosine = std::cos(from.yaw_rad + turn / 2) / chord_ratio(turn);
  const double sine = std::sin(from.yaw_rad + turn / 2) / chord_ratio(turn);
  const double dx = to.x_m - from.x_m;
  const double dy = to.y_m - from.y_m;
  return {dx * cosine + dy * sine, dy * cosine - dx * sine, turn};
}

/// Sums the travel of a base that reports poses.
class TravelMeter {
 public:
  /// Returns the step since the previous pose.
  PlanarTravel observe(const PlanarPose& pose) {
    const PlanarTravel step = last_ ? step_between(*last_, pose) : PlanarTravel{};
    last_ = pose;
    total_ += step;
    return step;
  }

  /// After a reconnection or an odometry reset: the next pose is a jump, not travel.
  void forget_pose() { last_.reset(); }
  const PlanarTravel& total() const { return total_; }

 private:
  std::optional<PlanarPose> last_;
  PlanarTravel total_;
};

}  // namespace tactus::support
