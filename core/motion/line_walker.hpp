#pragma once

#include "core/motion/limits.hpp"
#include "core/motion/robot_kinematics.hpp"

namespace tactus::core {

/// A twist for each of some chains: in the chain's frame or, for a base, in its body.
struct ChainTwists {
  std::array<Twist, max_chains> of_chain{};
  std::bitset<max_chains> chains;

  /// In m/s, with a rad/s counted as a third of that.
  double size() const noexcept;
};

/// Walks TCPs along straight lines in small steps, and finds the joint positions at each. It sees
/// where a line ends before the robot gets there. Nothing but its constructor allocates.
class LineWalker {
 public:
  static constexpr double stride = 0.02;  // a step's length in joint space

  enum class Obstacle : std::uint8_t { none, reach, joint_end };

  explicit LineWalker(const Description& robot);

  const Kinematics& kinematics(std::size_t chain) const noexcept { return kinematics_[chain]; }
  JointSet joints_of(const ChainTwists& twists) const noexcept;
  JointValues joint_velocities(const JointValues& position, const ChainTwists& twists,
                               const ToolPoses& tools) const noexcept;

  void begin(const JointValues& position, const ChainTwists& twists,
             const ToolPoses& tools) noexcept;
  /// One step, to at most that time along the twists. False if it could not move at all.
  bool step(double until_s = unlimited) noexcept;

  const JointValues& position() const noexcept { return position_; }
  double time_s() const noexcept { return time_s_; }
  Obstacle obstacle() const noexcept { return obstacle_; }
  std::size_t joint_at_end() const noexcept { return joint_at_end_; }

 private:
  bool reach(JointValues& position, double time_s) const noexcept;
  double share_in_range(const JointValues& next) noexcept;

  const Description& robot_;
  RobotKinematics kinematics_;
  ChainTwists twists_;
  ToolPoses tools_{};
  std::array<Pose, max_chains> starts_{};
  JointValues position_{};
  double time_s_ = 0;
  double gain_ = 0;  // joint speed per TCP speed, in the last step
  Obstacle obstacle_ = Obstacle::none;
  std::size_t joint_at_end_ = 0;
};

inline double length(const JointValues& values, std::size_t count) noexcept {
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) sum += values[i] * values[i];
  return std::sqrt(sum);
}

}  // namespace tactus::core
