#pragma once

#include <tactus/commands.hpp>

#include <array>
#include <cstdint>
#include <optional>

namespace tactus::core {

class ControllerInterface;
class Trajectory;

/// The right to one result. An id of zero is no ticket.
struct Ticket {
  std::uint64_t id = 0;
  std::size_t frontend = 0;
};

/// A command as it crosses the ring: already checked for all that does not depend on the cycle.
struct LoopCommand {
  enum class Kind : std::uint8_t {
    // A stop voids these if they were queued before it.
    stream_position,
    stream_velocity,
    jog_freespace,
    jog_joint,
    jog_cartesian,
    home,
    move_base,
    come_to_rest,      // the first half of an arm's move to a pose
    queue_trajectory,  // in jog mode, its second half
    start_controller,
    run_action,
    set_mode,
    enable,
    reset_errors,
    // It leaves these alone.
    start_trajectory,
    cancel_trajectory,
    halt_trajectory,
    set_operational_mode,
    release_client,  // for every robot
  };

  Kind kind = Kind::enable;
  CommandMode mode = CommandMode::halt;  // to set, or the one that a motion needs
  OperationalMode operational_mode = OperationalMode::cobot;  // to set, or a trajectory's
  bool starts_at_once = false;                                // queue_trajectory
  bool replaces = false;                                      // queue_trajectory
  bool has_orientation = false;                               // move_base
  std::uint32_t chains = 0;  // jog_cartesian: a bit for each chain that has a twist
  std::size_t robot = 0;
  ClientId client = 0;
  std::uint64_t stop_epoch = 0;  // the robot's, when this was submitted

  Ticket on_start;    // answered when it is refused or accepted
  Ticket on_end;      // answered when it ends; also when it is refused, if there is no on_start
  Ticket on_release;  // answered when the loop has finished with the trajectory

  std::uint64_t subject = 0;               // the id of a trajectory, a move to a pose or an action
  const Trajectory* trajectory = nullptr;  // lives until on_release is answered
  ControllerInterface* controller = nullptr;
  double timeout_s = 0;
  double speed_ratio = 1;
  std::uint64_t seqno = 0;
  std::optional<std::uint64_t> state_seqno;
  Pose pose = identity_pose;                // move_base
  std::array<double, max_joints> values{};  // by joint; for jog_cartesian, a Twist for each chain
  std::array<double, max_joints> max_velocity{};

  bool is_stream() const noexcept { return kind <= Kind::stream_velocity; }
  bool is_motion() const noexcept { return kind <= Kind::run_action; }
  bool is_voided_by_stops() const noexcept { return kind <= Kind::reset_errors; }
};

}  // namespace tactus::core
