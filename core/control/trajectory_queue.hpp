#pragma once

#include <cstdint>
#include <vector>

#include <boost/container/static_vector.hpp>

#include "core/control/motions.hpp"
#include "core/control/reporter.hpp"
#include "core/motion/trajectory.hpp"

namespace tactus::core {

struct TrajectoryProgress {
  TrajectoryId id = 0;
  double time_s = 0;
  double max_time_s = 0;
  std::uint32_t waypoint = 0;
};

/// Runs trajectories one after another. Each begins with a gentle lead-in to its first waypoint, so
/// that a start that is slightly off is never a step.
class TrajectoryQueue {
 public:
  TrajectoryQueue(const Description& robot, const Policy& policy, Reporter& reporter);

  /// Takes the command's on_end ticket if it accepts.
  Diagnostic push(const LoopCommand& command, const Servos& servos) noexcept;
  bool empty() const noexcept { return entries_.empty(); }
  bool holds(TrajectoryId id) const noexcept { return find(id) < entries_.size(); }
  void start(TrajectoryId id) noexcept;
  /// Aborts that one and those behind it.
  void cancel(TrajectoryId id) noexcept { drop_from(find(id), {Reason::cancelled}); }
  void clear(const Diagnostic& why) noexcept { drop_from(0, why); }

  /// Ends when the queue is empty, or when a trajectory fails: then clear the queue with that.
  Ending step(Servos& servos) noexcept;
  TrajectoryProgress progress() const noexcept;

 private:
  enum class Phase : std::uint8_t { waiting, leading_in, running };

  struct Entry {
    TrajectoryId id;
    const Trajectory* trajectory;
    Ticket on_end;
    bool started;
  };

  std::size_t find(TrajectoryId id) const noexcept;
  void drop_from(std::size_t first, const Diagnostic& why) noexcept;
  void rewind() noexcept;
  Ending step_first(Servos& servos) noexcept;
  void begin_lead_in(const Servos& servos) noexcept;
  Ending run(Servos& servos) noexcept;
  Diagnostic check_waypoint(std::size_t waypoint, const Servos& servos) const noexcept;

  const Description& robot_;
  const Policy& policy_;
  Reporter& reporter_;
  Phase phase_ = Phase::waiting;
  double time_s_ = 0;
  Trajectory::Place place_;
  PathFollower follower_;
  boost::container::static_vector<Entry, max_queued_trajectories> entries_;
  Approach lead_in_;
};

}  // namespace tactus::core
