#pragma once

#include <tactus/device.hpp>

#include <cstdint>

#include "core/control/base_move.hpp"
#include "core/control/controller_run.hpp"
#include "core/control/reporter.hpp"
#include "core/control/shared_state.hpp"
#include "core/control/stream.hpp"
#include "core/control/tracking.hpp"
#include "core/control/trajectory_queue.hpp"
#include "core/control/velocity_jog.hpp"

namespace tactus::core {

/// The one motion that a robot has under way, whose it is, and who awaits its end. With none, the
/// robot stops and stays.
class MotionGenerator {
 public:
  MotionGenerator(std::size_t robot, const Description& description, const Policy& policy,
                  SharedState& shared, Reporter& reporter);

  /// First in each cycle in which the robot is online.
  void measure(const Feedback& feedback) noexcept;
  /// All so far. The cycle takes no more commands once they have cost too much of it.
  std::size_t planning_work() const noexcept { return context_.planning_work; }
  /// Begins a motion, or says why not. Once it accepts, the command's tickets are its to answer.
  Diagnostic begin(const LoopCommand& command) noexcept;
  void end(const Diagnostic& why) noexcept;
  /// Drives every servo for one cycle. Says why, if the motion has failed in it.
  Diagnostic step() noexcept;
  /// In place of step(), while the device does not follow: the set-points go to where the robot is.
  void restart() noexcept;
  /// After a stall, in which the device has stopped the robot.
  void freeze() noexcept;

  ClientId owner() const noexcept { return owner_; }
  bool streaming() const noexcept { return activity_ == Activity::stream; }
  /// The one that has the robot, or null.
  const ControllerInterface* controller() const noexcept {
    return activity_ == Activity::controller ? &controller_run_.controller() : nullptr;
  }
  /// Empty unless that gives effort.
  std::span<const double> effort() const noexcept {
    return by_effort() ? controller_run_.effort() : std::span<const double>();
  }
  bool at_rest() const noexcept { return context_.servos.at_rest(); }
  /// The request for which the device is moving the robot; zero if it is not.
  std::uint64_t running_action() const noexcept {
    return activity_ == Activity::action ? action_id_ : 0;
  }

  /// Also for a moment after an action, until the feedback shows where it left the robot. Going by
  /// an older measurement, the set-points would pull joints back.
  bool device_has_robot() const noexcept {
    return activity_ == Activity::action ||
           (activity_ == Activity::none && context_.now_ns < handback_ns_);
  }

  Servos& servos() noexcept { return context_.servos; }
  const Servos& servos() const noexcept { return context_.servos; }
  TrajectoryQueue& trajectories() noexcept { return trajectories_; }
  const TrajectoryQueue& trajectories() const noexcept { return trajectories_; }

 private:
  enum class Activity : std::uint8_t {
    none,
    stream,
    controller,
    velocity_jog,
    approach,
    base_move,
    trajectories,
    coming_to_rest,
    braking_for_action,
    action,
  };

  bool by_effort() const noexcept {
    return controller() != nullptr && controller()->kind() == Output::effort;
  }
  Diagnostic check(const LoopCommand& command) const noexcept;
  Activity prepare(const LoopCommand& command, bool was_streaming) noexcept;
  void prepare_homing(double speed_ratio) noexcept;
  Ending track_and_step() noexcept;
  Ending step_activity() noexcept;
  Ending step_action() noexcept;

  std::size_t robot_;
  SharedState& shared_;
  Reporter& reporter_;
  MotionContext context_;
  Activity activity_ = Activity::none;
  ClientId owner_ = 0;
  std::uint64_t action_id_ = 0;
  std::uint64_t last_rest_id_ = 0;  // of the come_to_rest, if that was the last motion
  std::int64_t measured_ns_ = 0;
  std::int64_t heard_ns_ = 0;
  std::int64_t handback_delay_ns_ = 0;
  std::int64_t handback_ns_ = 0;
  Ticket on_action_start_;
  Ticket on_end_;
  Tracking tracking_;
  Approach approach_;
  TrajectoryQueue trajectories_;
  Stream stream_;
  ControllerRun controller_run_;
  BaseMove base_move_;
  VelocityJog jog_;
};

}  // namespace tactus::core
