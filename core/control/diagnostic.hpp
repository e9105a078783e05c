// What the loop has to say, in a fixed size. core/delivery/explain.cpp puts it into words.
#pragma once

#include <tactus/commands.hpp>

#include <cstddef>
#include <cstdint>

namespace tactus::core {

enum class Reason : std::uint8_t {
  none,
  // The robot is not ready.
  offline,
  emergency_stop,
  fault,
  disabled,
  homing_required,
  // The command does not fit.
  wrong_mode,         // value: the mode now; limit: the mode needed
  mode_not_via_halt,  // value: the mode now
  not_owner,          // client
  still_moving,
  reduced_speed,
  limits_changed,
  queue_full,
  start_too_far,  // joint, value, limit
  zero_speed,     // joint
  old_seqno,      // value, limit
  old_state,      // value: the command's state_seqno; limit: the present one
  cannot_join,
  base_lacks_axis,  // value: how far the goal is along it; limit: the axis
  overridden,
  effort_too_low,  // joint; value: the effort that holds it; limit
  // A trajectory is done, but took longer. Value: how long it took; limit: how long was asked.
  slowed_at_ends,
  slowed_by_velocity,      // joint
  slowed_by_acceleration,  // joint
  slowed_by_jerk,          // joint
  slowed_by_shared_limit,
  slowed_by_lead_in,
  slowed_by_override,
  slowed_by_robot,
  // The motion was cut short.
  halted,
  overtaken_by_stop,
  replaced,
  cancelled,
  client_lost,
  stream_stale,  // limit: the timeout
  loop_stalled,  // value: for how long
  engine_stopping,
  predecessor_failed,
  successor_cancelled,
  // The motion could not go on.
  no_plan,
  out_of_reach,
  joint_at_end,  // joint
  // The robot did not follow.
  tracking_error,     // joint, value, limit
  blocked,            // joint, value; limit: for how long
  feedback_stale,     // value: for how long
  not_arrived,        // joint, value, limit
  not_at_rest,        // joint, value, limit
  pose_not_reached,   // value: the distance; limit: the angle
  waypoint_position,  // joint, value, limit
  waypoint_velocity,  // joint, value, limit
  // A controller could not go on.
  controller_gave_up,   // see SharedState::controller_reason
  controller_overran,   // value: its last call's time; limit: its budget
  output_not_finite,    // joint, value
  input_offline,        // value: that robot
  input_faulty,         // value: that robot
  near_velocity_limit,  // joint, value, limit
  near_range_end,       // joint, value, limit
  effort_overridden,
};

struct Diagnostic {
  Reason reason = Reason::none;
  std::size_t joint = 0;
  double value = 0;
  double limit = 0;
  ClientId client = 0;

  bool is_failure() const noexcept { return reason >= Reason::no_plan; }
  bool ok() const noexcept { return reason == Reason::none; }
};

}  // namespace tactus::core
