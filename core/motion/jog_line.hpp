#pragma once

#include "core/motion/line_walker.hpp"
#include "core/motion/path.hpp"
#include "core/motion/servos.hpp"

namespace tactus::core {

/// The path of a Cartesian jog. It has no end that is known beforehand, so it is laid out a
/// stopping distance ahead of the robot. It is a B-spline on a LineWalker's steps, and its place
/// counts them.
class JogLine final : public Path {
 public:
  JogLine(const Description& robot, const Servos& servos);

  const LineWalker& walker() const noexcept { return walker_; }
  /// From the servos' references. The twists have a size of 1.
  void begin(const ChainTwists& twists, const ToolPoses& tools) noexcept;
  /// Lays out up to `most` more steps, if a clock at that place and rate will need them.
  void extend(double place, double rate, int most) noexcept;

  /// The rate that the servos' velocities come to at the start.
  double first_rate() const noexcept;
  /// The rate for that TCP speed, or the highest from which the robot can slow for all that is
  /// ahead.
  double rate_for(double speed, double place, double rate) const noexcept;
  /// Whether the line goes no farther than the robot, at that rate, is about to be.
  bool is_used_up(double place, double rate) const noexcept;
  void sample(double place, std::span<double> position) const noexcept override;

 private:
  static constexpr std::int64_t capacity = 64;

  /// What the limits allow around one step.
  struct Allowance {
    double squared_rate = 0;
    double braking = 0;  // the fall of the rate per second
    double ramp_s = 0;   // that a jerk limit takes to bring that on
  };

  bool is_blocked() const noexcept { return walker_.obstacle() != LineWalker::Obstacle::none; }
  /// The last place whose curve is known.
  std::int64_t end() const noexcept { return is_blocked() ? last_ : last_ - 1; }
  double looked_ahead(double place, double rate) const noexcept;
  /// A column is a joint or, after those, the time along the twists.
  double point(std::int64_t step, std::size_t column) const noexcept;
  JointState curve(double place, std::size_t column) const noexcept;
  void store_step() noexcept;
  void survey(std::int64_t step) noexcept;
  const Allowance& allowance(std::int64_t step) const noexcept {
    return allowances_[step % capacity];
  }

  const Servos& servos_;
  LineWalker walker_;
  std::size_t columns_;
  std::vector<double> points_;  // by step, in a ring, then column
  std::array<Allowance, capacity> allowances_{};
  std::int64_t last_ = 0;
};

}  // namespace tactus::core
