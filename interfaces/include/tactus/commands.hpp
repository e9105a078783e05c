// What a frontend can ask of a robot, and what it is told. The engine checks everything: a
// frontend only translates names and units.
#pragma once

#include <tactus/robot_state.hpp>
#include <tactus/value.hpp>

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace tactus {

inline constexpr std::size_t max_waypoints = 200'000;
inline constexpr std::size_t max_queued_trajectories = 32;

enum class Outcome : std::uint8_t {
  done,
  refused,  // nothing was done
  aborted,  // it was accepted, and then cut short
};

enum class Cause : std::uint8_t {
  none,
  invalid_argument,  // a length, a range, a name
  wrong_mode,        // or anything else that the robot's present state forbids
  not_ready,         // disabled, faulted, in emergency stop or offline
  not_owner,         // another client's motion is under way
  busy,              // a queue is full
  unsupported,       // the robot lacks the ability
  stopped,           // by a stop, a newer command, a fault, a lost client or the engine's exit
  failed,            // the robot did not follow, or the device reported failure
};

struct Result {
  Outcome outcome = Outcome::done;
  Cause cause = Cause::none;
  std::string reason{};  // for people; when it is done, a remark, such as why it took longer
  Value value{};         // an action's result, or a queued trajectory's id

  bool ok() const { return outcome == Outcome::done; }
};

inline std::string_view name_of(Outcome outcome) {
  constexpr std::array<std::string_view, 3> names{"done", "refused", "aborted"};
  return names.at(static_cast<std::size_t>(outcome));
}

inline std::string_view name_of(Cause cause) {
  constexpr std::array<std::string_view, 9> names{"none",        "invalid_argument", "wrong_mode",
                                                  "not_ready",   "not_owner",        "busy",
                                                  "unsupported", "stopped",          "failed"};
  return names.at(static_cast<std::size_t>(cause));
}

/// Called exactly once: on the frontend's thread, after the state that shows the effect, or at
/// once on the caller's thread if the loop is not needed. It may be empty, and must not block.
using Completion = std::function<void(const Result&)>;

struct Waypoint {
  double time_s = 0;  // strictly rising; if the first is above zero, the robot goes there first
  std::vector<double> position{};
  std::vector<double> velocity{};            // this and the next two may be empty
  std::vector<double> position_tolerance{};  // zero: not checked
  std::vector<double> velocity_tolerance{};
};

namespace command {

// The three stops bypass the command ring, and void whatever was queued before them. Each is done
// when it has reached the robot, which may still be braking, or when that is in doubt. Its value is
// {confirmed}, and a stop that is not confirmed has a reason.
struct Halt {};
struct Disable {};
struct EmergencyStop {};

struct Enable {};
struct ResetErrors {};

/// Only from halt, or to the mode that is set already. To halt it is the same as Halt.
struct SetMode {
  CommandMode mode = CommandMode::halt;
};

/// Only at rest.
struct SetOperationalMode {
  OperationalMode mode = OperationalMode::cobot;
};

/// 0.1 to 10, for motions submitted afterwards. It never lifts a limit.
struct SetSpeedRatio {
  double ratio = 1;
};

/// 0 to 1, for the running motion and all later ones. Zero pauses on the path.
struct SetSpeedOverride {
  double ratio = 1;
};

// A jog replaces its client's previous one. With `wait` it is done when the motion ends, otherwise
// when it begins.
struct JogFreespace {
  std::vector<double> position;
  std::vector<double> max_velocity{};  // empty: the limits
  bool wait = false;
};

struct JogJoint {
  std::vector<double> velocity;
  double timeout_s = 0;
  bool wait = false;
};

struct JogCartesian {
  std::map<std::int32_t, Twist> velocity;  // by chain, in its frame; for a base, the body twist
  double timeout_s = 0;
  bool wait = false;
};

/// An arm's TCP along a straight line, or a base to a pose in its odometry frame.
struct MoveToPose {
  Vector position{};
  std::optional<Quaternion> orientation{};  // none: an arm keeps its own, and a base's is free
  std::int32_t chain = 0;
  bool wait = false;
};

/// In homing mode. Done when the robot is home.
struct Home {};

/// Done when it is queued, with its TrajectoryId as the result's value. Only then is `on_finished`
/// called too, once, when it ends. Preparing it takes time on the caller's thread.
struct QueueTrajectory {
  std::vector<std::string> joint_names;  // empty for all, or any of the robot's in any order
  std::vector<Waypoint> waypoints;
  bool start = true;  // false: it holds the queue until StartTrajectory
  Completion on_finished{};
  bool replace = false;  // drops the queue, and takes over from the running trajectory in motion
  bool retime = false;   // times that are too fast for the limits are replaced, not refused
};

// Both are done, and do nothing, if that trajectory has already ended.
struct StartTrajectory {
  TrajectoryId id = 0;
};

struct CancelTrajectory {
  TrajectoryId id = 0;
  bool halt = false;  // false: cancel it and those behind it. True: halt the robot.
};

struct WriteSignal {
  std::string name;
  std::vector<double> values;
};

struct SetParameter {
  std::string name;
  Value value;
};

struct RunAction {
  std::string name;
  Value arguments = Value::record();
};

struct AttachTool {
  std::int32_t chain = 0;
  std::string name;
  Pose tcp = identity_pose;  // from the flange
};

struct DetachTool {
  std::int32_t chain = 0;
  std::string name;  // empty: whichever is attached
};

/// A payload needs a tool to hold it.
struct AttachPayload {
  std::int32_t chain = 0;
  std::string name;
  Pose pose = identity_pose;
};

struct DetachPayload {
  std::int32_t chain = 0;
  std::string name;
};

/// Loads an isolated robot's plugin anew from its file. The robot is halted first, unless the new
/// plugin is refused. Done when it is online again, or with a remark when that takes too long.
struct Restart {};

/// From halt: gives the robot to one of its controllers, until any stop takes it back. Done when it
/// has begun. The controller is a client of its own, and so outlives the one that started it.
struct StartController {
  std::string name;
};

/// At any time, whether or not the controller runs.
struct SetControllerParameter {
  std::string controller;
  std::string name;
  Value value;
};

}  // namespace command

using Command = std::variant<
    command::Halt, command::Disable, command::EmergencyStop, command::Enable, command::ResetErrors,
    command::SetMode, command::SetOperationalMode, command::SetSpeedRatio, command::JogFreespace,
    command::JogJoint, command::JogCartesian, command::Home, command::QueueTrajectory,
    command::StartTrajectory, command::CancelTrajectory, command::WriteSignal,
    command::SetParameter, command::RunAction, command::AttachTool, command::DetachTool,
    command::AttachPayload, command::DetachPayload, command::SetSpeedOverride, command::MoveToPose,
    command::Restart, command::StartController, command::SetControllerParameter>;

/// One sample of a stream. It gets no result: a rejection is counted in the state, and explained
/// in the log and in Engine::problems.
struct StreamCommand {
  enum class Kind : std::uint8_t { position, velocity };

  Kind kind = Kind::velocity;
  std::vector<double> values;
  std::uint64_t seqno = 0;                     // may not fall while the stream is live
  std::optional<std::uint64_t> state_seqno{};  // if given, it must be recent
};

}  // namespace tactus
