#pragma once

#include "core/motion/servos.hpp"
#include "core/motion/trajectory.hpp"

namespace tactus::core {

/// Where on a trajectory a robot is, searching on from its start: it has gone on since the client
/// looked.
double nearest_time_s(const Trajectory& trajectory, const Servos& servos) noexcept;

/// A short timed path from a moving robot's set-points onto a trajectory.
class Bridge {
 public:
  explicit Bridge(std::size_t joint_count) : pieces_(joint_count) {}

  struct Request {
    double from_s = 0;  // it lands later than this
    double rate = 1;    // at which the clock should run
    /// Whether a joint may overshoot and come back, if the trajectory ends short of where it can
    /// stop.
    bool may_return = false;
    /// How far it may pass from the part that it skips. The waypoints' own tolerances bind it too.
    JointValues tolerances{};
  };

  /// Finds the shortest that is legal, and on which no joint goes the wrong way.
  bool plan(const Servos& servos, const Trajectory& trajectory, Request request) noexcept;

  /// For a robot that has stopped: whether the trajectory up to that time is, within the
  /// tolerances, the straight line from its start to the robot. This spoils any plan.
  bool has_passed(const Servos& servos, const Trajectory& trajectory, double time_s,
                  JointValues tolerances) noexcept;

  // On the time axis of the trajectory's stopping timing.
  double begin_s() const noexcept { return end_s_ - duration_s_; }
  double end_s() const noexcept { return end_s_; }
  double first_rate() const noexcept { return first_rate_; }
  void sample(double time_s, std::span<double> position) const noexcept;

 private:
  using States = std::array<JointState, max_joints>;

  bool try_span(const Servos& servos, const JointSet& joints, const States& from, const States& to,
                const JointSet& returning) noexcept;

  bool passes_near(const Trajectory& trajectory, const Request& request) const noexcept;

  std::vector<Polynomial> pieces_;
  double duration_s_ = 0;
  double end_s_ = 0;
  double first_rate_ = 1;
};

}  // namespace tactus::core
