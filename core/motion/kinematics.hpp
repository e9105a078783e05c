// Forward and differential kinematics. Nothing here allocates.
#pragma once

#include <tactus/description.hpp>

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace tactus::core {

struct TcpState {
  Pose pose;
  Twist twist;  // in the pose's parent frame
};

/// With a unit quaternion, taking all zeros for no rotation. Nothing if it is far from one, or the
/// position is not finite.
std::optional<Pose> normalised(const Pose& pose) noexcept;

/// `second`, which is given in the frame `first`, in the parent frame of `first`.
Pose compose(const Pose& first, const Pose& second) noexcept;

Pose inverse(const Pose& pose) noexcept;

/// The twist, in the parent frame, that takes one pose to the other in a second, by the shorter
/// way.
Twist difference(const Pose& from, const Pose& to) noexcept;

/// Where a pose is after that long at a twist in its parent frame: its origin goes straight.
Pose advanced(const Pose& pose, const Twist& twist, double time_s) noexcept;

inline double length(const Vector& v) noexcept {
  return std::sqrt(v.x * v.x + v.y * v.y + v.z * v.z);
}

inline Twist scaled(const Twist& twist, double factor) noexcept {
  const auto times = [&](const Vector& v) {
    return Vector{v.x * factor, v.y * factor, v.z * factor};
  };
  return {times(twist.angular), times(twist.linear)};
}

/// The TCP of a mobile base, from its pose and its body twist.
TcpState base_tcp(const Pose& base, const Twist& body_twist, const Pose& tool) noexcept;

/// The part of a body twist that a base joint drives.
double component_of(const Twist& twist, BaseAxis axis) noexcept;

/// The spans hold one value for each of the robot's joints, not just the chain's.
class Kinematics {
 public:
  Kinematics(const Chain& chain, const std::vector<Joint>& joints);

  TcpState forward(std::span<const double> position, std::span<const double> velocity,
                   const Pose& tool) const noexcept;

  Pose pose(std::span<const double> position, const Pose& tool) const noexcept;

  /// With fewer than six joints, position comes first and orientation gets what freedom is left.
  bool holds_orientation() const noexcept { return links_.size() >= 6; }

  /// Adds the joint velocities that best give the twist. They are very slightly damped, so that
  /// they are finite at a singularity.
  void add_inverse(std::span<const double> position, const Twist& twist, const Pose& tool,
                   std::span<double> velocity) const noexcept;

  /// Moves the joints, which are near already, to put the TCP at the goal. False if they cannot.
  bool reach(std::span<double> position, const Pose& goal, const Pose& tool) const noexcept;

 private:
  struct Link {
    Vector axis;
    Vector offset;
    std::uint32_t joint;
    bool revolute;
  };

  struct Jacobian;

  Jacobian jacobian(std::span<const double> position, const Pose& tool) const noexcept;
  void add_solution(const Jacobian& jacobian, const Twist& twist, bool turning,
                    std::span<double> velocity) const noexcept;
  template <typename Visitor>
  Pose walk(std::span<const double> position, const Pose& tool, Visitor visit) const noexcept;

  std::vector<Link> links_;
  Pose flange_;  // from the last joint
};

}  // namespace tactus::core
