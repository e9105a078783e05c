// The generators of trajectories and of home.
#pragma once

#include <optional>

#include "action_generator.hpp"
#include "library.hpp"

namespace tactus::raconteur {

class TrajectoryGenerator final
    : public ActionGenerator<standard::robotics::trajectory::TrajectoryStatusPtr> {
 public:
  using Status = standard::robotics::trajectory::TrajectoryStatusPtr;

  struct Options {
    bool start = false;  // without waiting for the first Next
    bool replace = false;
    bool retime = false;
  };

  /// Queues the caller's trajectory, or throws the engine's refusal.
  static rr::GeneratorPtr<Status, void> submit(
      const Gateway& gateway, const standard::robotics::trajectory::JointTrajectoryPtr& sent,
      Options options);

  using ActionGenerator::ActionGenerator;
  TrajectoryGenerator(const TrajectoryGenerator&) = delete;
  TrajectoryGenerator& operator=(const TrajectoryGenerator&) = delete;

  /// The library drops a generator that is unused for ten minutes. It must not hold the queue then.
  ~TrajectoryGenerator() override;

 private:
  /// Blocks until the engine has queued or refused it.
  Result queue(command::QueueTrajectory trajectory);
  void start() override;
  std::optional<Command> stop_command(bool abort, bool started) const override;
  bool is_queued(const RobotState& state) const;
  Status progress() const override;
  Status completion() const override;

  TrajectoryId id_ = 0;
  bool waits_for_next_ = true;
  std::uint32_t last_waypoint_ = 0;
  double duration_s_ = 0;
};

class HomeGenerator final : public ActionGenerator<action_status::ActionStatusCode> {
 public:
  using ActionGenerator::ActionGenerator;

 private:
  void start() override;
  std::optional<Command> stop_command(bool abort, bool started) const override;
  action_status::ActionStatusCode progress() const override { return action_status::running; }
  action_status::ActionStatusCode completion() const override { return action_status::complete; }
};

}  // namespace tactus::raconteur
