#pragma once

#include "core/control/approach.hpp"
#include "core/motion/route.hpp"

namespace tactus::core {

struct TrajectoryProgress {
  TrajectoryId id = 0;
  double time_s = 0;
  double max_time_s = 0;
  std::uint32_t waypoint = 0;
};

/// Runs one trajectory. A robot at rest is led gently to its start, so that a start that is
/// slightly off is never a step. A moving robot is bridged onto it.
class TrajectoryRun {
 public:
  TrajectoryRun(MotionContext& context, Approach& lead_in);

  /// Whether those positions are within the start tolerance of the trajectory at that time.
  Diagnostic check_start(const Trajectory& trajectory, double time_s,
                         const JointValues& from) const noexcept;
  /// Also plans how to join it, for a step in this cycle.
  Diagnostic check_start_in_motion(const Trajectory& trajectory, bool replaces) noexcept;

  /// With the same trajectory until finish() or forget(). `next` may be null.
  Ending step(const Trajectory& trajectory, const Trajectory* next, bool replaces,
              const Ramp& ramp) noexcept;
  /// After it is done: by how much it was slowed and why, if it was.
  Diagnostic delay() const noexcept;
  /// After it is done. If it ran through into the next, that one is under way.
  void finish() noexcept;
  void forget() noexcept;

  bool runs_into(const Trajectory& next) const noexcept {
    return phase_ == Phase::running && route_.successor() == &next;
  }
  /// Whether the follower may still sample it.
  bool reads(const Trajectory& trajectory) const noexcept {
    return context_.follower.follows(route_) && route_.uses(&trajectory);
  }
  TrajectoryProgress progress(TrajectoryId id, const Trajectory& trajectory) const noexcept;

 private:
  enum class Phase : std::uint8_t { starting, stopping, leading_in, running };

  /// How far it has come, and where the time went.
  struct Account {
    const Trajectory* trajectory = nullptr;
    std::size_t waypoint = 0;  // the last that has been checked
    double taken_s = 0;
    double start_s = 0;  // where on the trajectory it began
    double lost_at_start_s = 0;
    double lost_to_override_s = 0;
    double lost_waiting_s = 0;
  };

  /// The last attempt to bridge onto a trajectory.
  struct Join {
    const Trajectory* trajectory = nullptr;
    std::int64_t at_ns = 0;
    double nearest_s = 0;
    Diagnostic nearness;
    bool bridged = false;
  };

  JointValues start_tolerances() const noexcept;
  void plan_join(const Trajectory& trajectory, bool replaces) noexcept;
  bool join(const Trajectory& trajectory, bool replaces) noexcept;
  void lead_in(const Trajectory& trajectory, double time_s) noexcept;
  Ending start(const Trajectory& trajectory, bool replaces) noexcept;
  Ending run(const Trajectory& trajectory, const Trajectory* next, const Ramp& ramp) noexcept;
  Diagnostic check_waypoint(const Trajectory& trajectory, std::size_t waypoint) const noexcept;
  Ending check_arrival(const Trajectory& trajectory) noexcept;

  MotionContext& context_;
  Approach& lead_in_;
  Route route_;
  Bridge bridge_;  // for planning; the route has the one in use
  Join join_;
  Arrival arrival_;
  Phase phase_ = Phase::starting;
  Account account_;
};

}  // namespace tactus::core
