#pragma once

#include <cstdint>

#include "core/control/motions.hpp"
#include "core/control/reporter.hpp"
#include "core/control/trajectory_queue.hpp"

namespace tactus::core {

/// The one motion that a robot has under way, whose it is, and who awaits its end. With none, the
/// robot brakes at its limits and stays.
class MotionGenerator {
 public:
  MotionGenerator(std::size_t robot, const Description& description, const Policy& policy,
                  SharedState& shared, Reporter& reporter);

  /// Begins a motion, or says why not. Once it accepts, the command's tickets are its to answer.
  Diagnostic begin(const LoopCommand& command, std::int64_t now_ns) noexcept;
  void end(const Diagnostic& why) noexcept;
  /// Drives every servo for one cycle.
  void step(std::int64_t now_ns) noexcept;

  ClientId owner() const noexcept { return owner_; }
  bool streaming() const noexcept { return activity_ == Activity::stream; }
  bool at_rest() const noexcept { return std::ranges::all_of(servos_, &Servo::at_rest); }
  /// The request for which the device is moving the robot; zero if it is not.
  std::uint64_t running_action() const noexcept {
    return activity_ == Activity::action ? action_id_ : 0;
  }

  /// Also for a moment after an action, until the feedback shows where it left the robot. Going by
  /// an older measurement, the set-points would pull joints back.
  bool device_has_robot() const noexcept {
    return activity_ == Activity::action || (activity_ == Activity::none && now_ns_ < handback_ns_);
  }

  Servos& servos() noexcept { return servos_; }
  const Servos& servos() const noexcept { return servos_; }
  TrajectoryQueue& trajectories() noexcept { return trajectories_; }
  const TrajectoryQueue& trajectories() const noexcept { return trajectories_; }

 private:
  enum class Activity : std::uint8_t {
    none,
    stream,
    velocity_jog,
    approach,
    trajectories,
    braking_for_action,
    action,
  };

  Diagnostic check(const LoopCommand& command) const noexcept;
  Activity prepare(const LoopCommand& command, std::int64_t now_ns) noexcept;
  void prepare_homing(double speed_ratio) noexcept;
  Ending check_tracking() noexcept;
  Ending step_activity() noexcept;
  Ending step_action() noexcept;

  std::size_t robot_;
  const Description& description_;
  const Policy& policy_;
  SharedState& shared_;
  Reporter& reporter_;
  Servos servos_;
  Activity activity_ = Activity::none;
  ClientId owner_ = 0;
  std::uint64_t action_id_ = 0;
  std::int64_t now_ns_ = 0;
  std::int64_t handback_delay_ns_ = 0;
  std::int64_t handback_ns_ = 0;
  Ticket on_action_start_;
  Ticket on_end_;
  TrajectoryQueue trajectories_;
  Stream stream_;
  Approach approach_;
  VelocityJog jog_;
};

}  // namespace tactus::core
