#pragma once

#include <array>

#include "core/motion/kinematics.hpp"

namespace tactus::core {

using ToolPoses = std::array<Pose, max_chains>;

/// What a device has measured, as far as its TCPs depend on it.
struct Posture {
  std::span<const double> position;
  std::span<const double> velocity;
  Pose base_pose;
  Twist base_twist;
};

/// The TCP of each of a robot's chains, be it an arm or a base.
class RobotKinematics {
 public:
  explicit RobotKinematics(const Description& robot) : robot_(robot) {
    for (const Chain& chain : robot.chains) chains_.emplace_back(chain, robot.joints);
  }

  std::size_t size() const noexcept { return chains_.size(); }
  const Kinematics& operator[](std::size_t chain) const noexcept { return chains_[chain]; }

  TcpState tcp(std::size_t chain, const Posture& posture, const Pose& tool) const noexcept {
    return robot_.chains[chain].is_base
               ? base_tcp(posture.base_pose, posture.base_twist, tool)
               : chains_[chain].forward(posture.position, posture.velocity, tool);
  }

 private:
  const Description& robot_;
  std::vector<Kinematics> chains_;
};

}  // namespace tactus::core
