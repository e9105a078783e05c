// Forward and differential kinematics. Nothing here allocates.
#pragma once

#include <tactus/description.hpp>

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

  /// Adds the joint velocities that best give the twist, by damped least squares. Only directions
  /// near a singularity are damped: the others are exact.
  void add_inverse(std::span<const double> position, const Twist& twist, const Pose& tool,
                   std::span<double> velocity) const noexcept;

 private:
  struct Link {
    Vector axis;
    Vector offset;
    std::uint32_t joint;
    bool revolute;
  };

  template <typename Visitor>
  Pose walk(std::span<const double> position, const Pose& tool, Visitor visit) const noexcept;

  std::vector<Link> links_;
  Pose flange_;  // from the last joint
};

}  // namespace tactus::core
