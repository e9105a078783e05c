// The generators of execute_trajectory and home.
#pragma once

#include <optional>

#include "library.hpp"
#include "motion_generator.hpp"

namespace tactus::raconteur {

class TrajectoryGenerator final
    : public MotionGenerator<standard::robotics::trajectory::TrajectoryStatusPtr> {
 public:
  using MotionGenerator::MotionGenerator;
  TrajectoryGenerator(const TrajectoryGenerator&) = delete;
  TrajectoryGenerator& operator=(const TrajectoryGenerator&) = delete;

  /// The library drops a generator that is unused for ten minutes. It must not hold the queue then.
  ~TrajectoryGenerator() override;

  /// Blocks until the engine has queued or refused it.
  Result queue(command::QueueTrajectory trajectory);

 private:
  using Status = standard::robotics::trajectory::TrajectoryStatusPtr;

  void start() override;
  std::optional<Command> stop_command(bool abort, bool started) const override;
  bool is_queued(const RobotState& state) const;
  Status progress() const override;
  Status completion() const override;

  TrajectoryId id_ = 0;
  std::uint32_t last_waypoint_ = 0;
  double duration_s_ = 0;
};

class HomeGenerator final : public MotionGenerator<action_status::ActionStatusCode> {
 public:
  using MotionGenerator::MotionGenerator;

 private:
  void start() override;
  std::optional<Command> stop_command(bool abort, bool started) const override;
  action_status::ActionStatusCode progress() const override { return action_status::running; }
  action_status::ActionStatusCode completion() const override { return action_status::complete; }
};

}  // namespace tactus::raconteur
