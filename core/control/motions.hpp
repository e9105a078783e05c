// The kinds of motion. Each step() either drives every servo for one cycle and returns nothing, or
// drives none and returns how the motion ended.
#pragma once

#include <bitset>
#include <optional>
#include <span>
#include <vector>

#include "core/control/diagnostic.hpp"
#include "core/control/loop_command.hpp"
#include "core/control/policy.hpp"
#include "core/control/shared_state.hpp"
#include "core/motion/kinematics.hpp"
#include "core/motion/point_to_point.hpp"
#include "core/motion/servo.hpp"

namespace tactus::core {

using Ending = std::optional<Diagnostic>;

/// Holds the newest position or velocity command until it goes stale.
class Stream {
 public:
  Stream(std::size_t joint_count, const Policy& policy);

  void take(const LoopCommand& command, std::int64_t now_ns) noexcept;
  Ending step(Servos& servos, std::int64_t now_ns) noexcept;
  std::uint64_t seqno() const noexcept { return seqno_; }

 private:
  std::vector<double> values_;
  double period_s_;
  double timeout_s_;
  std::int64_t taken_at_ns_ = 0;
  std::uint64_t seqno_ = 0;
  std::bitset<max_joints> changed_;  // by the newest command
  bool by_position_ = false;
};

/// A joint or Cartesian velocity for a time. The joints speed up and slow down in proportion, so
/// the robot keeps its direction.
class VelocityJog {
 public:
  VelocityJog(const Description& robot, double period_s);

  void begin(const LoopCommand& command, std::int64_t now_ns) noexcept;
  Ending step(Servos& servos, const Tools& tools, std::int64_t now_ns) noexcept;

 private:
  void resolve_twists(const Servos& servos, const Tools& tools) noexcept;

  const Description& robot_;
  std::vector<Kinematics> kinematics_;
  std::array<Twist, max_chains> twists_{};
  std::uint32_t chains_ = 0;
  std::vector<double> position_;
  std::vector<double> wanted_;
  double period_s_;
  std::int64_t until_ns_ = 0;  // by the clock, since a robot drives on through missed cycles
  double acceleration_share_ = 1;
};

/// Leads the servos along a sampled path.
class PathFollower {
 public:
  PathFollower(const Description& robot, const Policy& policy);

  void begin(const Servos& servos) noexcept;
  /// Put the cycle's sample here, then step.
  std::span<double> target() noexcept { return target_; }
  /// Ends once the path has, and the robot has settled.
  Ending step(Servos& servos, bool path_ended) noexcept;

 private:
  bool settled(const Servos& servos) const noexcept;

  std::vector<double> target_;
  std::vector<double> previous_;
  double period_s_;
  double patience_s_ = 1;  // for settling
  double settling_s_ = 0;
};

/// To a position, with all joints arriving together.
class Approach {
 public:
  Approach(const Description& robot, const Policy& policy);

  /// A speed of zero keeps that joint where it is.
  void begin(const Servos& servos, std::span<const double> goal, std::span<const double> speed,
             double speed_ratio) noexcept;
  Ending step(Servos& servos) noexcept;

 private:
  PointToPoint path_;
  PathFollower follower_;
  double period_s_;
  double time_s_ = 0;
  bool planned_ = false;
};

}  // namespace tactus::core
