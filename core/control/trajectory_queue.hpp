#pragma once

#include <boost/container/static_vector.hpp>

#include "core/control/reporter.hpp"
#include "core/control/trajectory_run.hpp"

namespace tactus::core {

/// Holds the trajectories that wait to run, answers for each, and lets go of each once nothing can
/// read it any more.
class TrajectoryQueue {
 public:
  TrajectoryQueue(std::size_t robot, MotionContext& context, Approach& lead_in, Reporter& reporter)
      : robot_(robot), context_(context), reporter_(reporter), run_(context, lead_in) {}

  /// Takes the command's on_end and on_release tickets if it accepts.
  Diagnostic push(const LoopCommand& command) noexcept;
  bool empty() const noexcept { return entries_.empty(); }
  bool holds(TrajectoryId id) const noexcept { return find(id) < entries_.size(); }
  void start(TrajectoryId id) noexcept;
  /// Aborts that one and those behind it.
  void cancel(TrajectoryId id) noexcept;
  void clear(const Diagnostic& why) noexcept { drop_from(0, why); }

  /// Ends when the queue is empty, or when a trajectory fails: then clear the queue with that.
  Ending step() noexcept;
  /// In every cycle. A trajectory that has been dropped is kept while the robot brakes along it.
  void release_unused() noexcept;
  TrajectoryProgress progress() const noexcept;

 private:
  struct Entry {
    TrajectoryId id;
    const Trajectory* trajectory;
    Ticket on_end;
    Ticket on_release;
    bool started;
    bool replaces;
    bool is_move;  // the engine planned it, so it has no times to keep
  };

  std::size_t find(TrajectoryId id) const noexcept;
  Diagnostic check_start(const LoopCommand& command) noexcept;
  void drop_from(std::size_t first, const Diagnostic& why) noexcept;
  void finish_first() noexcept;
  void retire(Entry& entry) noexcept;

  std::size_t robot_;
  MotionContext& context_;
  Reporter& reporter_;
  TrajectoryRun run_;
  boost::container::static_vector<Entry, max_queued_trajectories> entries_;
  boost::container::static_vector<Entry, 2> retired_;  // a route uses no more
};

}  // namespace tactus::core
