#pragma once

#include "core/motion/servos.hpp"
#include "core/motion/trajectory.hpp"

namespace tactus::core {

/// Where on a trajectory's first second a moving robot is: it has gone on since the client looked.
double nearest_time_s(const Trajectory& trajectory, const Servos& servos) noexcept;

/// A short timed path from a moving robot's set-points onto a trajectory.
class Bridge {
 public:
  explicit Bridge(std::size_t joint_count) : pieces_(joint_count) {}

  /// Finds the shortest legal one that lands after `from_s`, for a clock that should run at `rate`.
  /// No joint overshoots and comes back, unless `may_return` and the trajectory stays behind it.
  bool plan(const Servos& servos, const Trajectory& trajectory, double from_s, double rate,
            bool may_return) noexcept;

  // On the time axis of the trajectory's stopping timing.
  double begin_s() const noexcept { return end_s_ - duration_s_; }
  double end_s() const noexcept { return end_s_; }
  double first_rate() const noexcept { return first_rate_; }
  void sample(double time_s, std::span<double> position) const noexcept;

 private:
  using States = std::array<JointState, max_joints>;

  bool try_span(const Servos& servos, const JointSet& joints, const States& from, const States& to,
                const JointSet& returning) noexcept;

  std::vector<Polynomial> pieces_;
  double duration_s_ = 0;
  double end_s_ = 0;
  double first_rate_ = 1;
};

}  // namespace tactus::core
