#pragma once

#include "core/motion/path.hpp"
#include "core/motion/servos.hpp"

namespace tactus::core {

/// How far along a path the robot is, and how fast that grows. Stops, the speed override and
/// waiting for the robot all only ask for another rate. The clock gets there as soon as the limits
/// allow.
///
/// Most paths are timed: their place is in seconds, and they are legal at any steady rate up to 1.
class PathClock {
 public:
  struct Start {
    JointSet joints;  // those that the path drives
    double place = 0;
    double rate = 1;
    bool timed = true;
  };

  explicit PathClock(const Servos& servos) : servos_(servos), states_(servos.size()) {}

  /// From the servos' references, which are on the path.
  void start(const Start& start) noexcept;
  /// For a path that has been given another parameter: the same point, at the same speed.
  void rebase(double place, double rate) noexcept { place_ = place, rate_ = rate; }
  /// One cycle.
  void advance(const Path& path, double wanted_rate, const Ramp& ramp) noexcept;
  /// An estimate, which leaves jerk aside, of whether the rate could reach zero in time.
  bool can_stop_within(const Path& path, double time_s) const noexcept;

  double place() const noexcept { return place_; }
  double rate() const noexcept { return rate_; }
  const JointSet& joints() const noexcept { return joints_; }
  const JointState& state(std::size_t joint) const noexcept { return states_[joint]; }

 private:
  double within_shared_limits(double wanted_rate) const noexcept;
  double next_rate(const Path& path, double wanted_rate, const Ramp& ramp) const noexcept;
  double rate_towards(double wanted_rate, const JointValues& slope,
                      const Ramp& ramp) const noexcept;
  double nearest_legal(double rate, const JointValues& slope) const noexcept;
  double highest_rate() const noexcept;

  const Servos& servos_;
  std::vector<JointState> states_;  // the path's own, whatever the limiter made of them
  JointSet joints_;
  double place_ = 0;
  double rate_ = 0;
  bool timed_ = true;
  bool steady_ = false;  // the last two cycles had the same rate
};

}  // namespace tactus::core
