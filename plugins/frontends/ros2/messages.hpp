// The ROS 2 messages that this frontend reads and writes. Times are Unix time. Each decode throws
// Malformed.
#pragma once

#include <tactus/commands.hpp>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cdr.hpp"

namespace tactus::ros2 {

struct StampedTwist {
  std::int64_t stamp_ns = 0;  // zero: now
  Twist twist{};
};

struct JointTrajectory {
  std::int64_t stamp_ns = 0;  // when it starts; zero: now
  std::vector<std::string> joint_names{};
  std::vector<Waypoint> points{};  // with times, positions and velocities
};

struct JointTolerance {
  std::string name;
  double position = 0;  // not checked unless above zero, as for the next
  double velocity = 0;
};

struct GoalRequest {
  Id id{};
  JointTrajectory trajectory{};
  bool has_multi_dof = false;  // then the fields below were not read
  std::vector<JointTolerance> path_tolerance{};
  std::vector<JointTolerance> goal_tolerance{};
  std::int64_t goal_time_tolerance_ns = 0;
};

struct GoalInfo {
  Id id{};
  std::int64_t stamp_ns = 0;
};

enum class GoalStatus : std::int8_t {
  unknown = 0,
  executing = 2,
  canceling = 3,
  succeeded = 4,
  canceled = 5,
  aborted = 6,
};

enum class ErrorCode : std::int8_t {
  successful = 0,
  invalid_goal = -1,
  invalid_joints = -2,
  old_header_timestamp = -3,
  path_tolerance_violated = -4,
  goal_tolerance_violated = -5,
};

struct GoalResult {
  GoalStatus status = GoalStatus::unknown;
  ErrorCode code = ErrorCode::successful;
  std::string text{};
};

enum class CancelCode : std::uint8_t { none, rejected, unknown_goal, goal_terminated };

struct Transform {
  std::string_view parent;
  std::string_view child;
  Pose pose = identity_pose;
};

struct DiagnosticStatus {
  enum class Level : std::uint8_t { ok, warning, error };

  Level level = Level::ok;
  std::string name{};
  std::string message{};
  std::string hardware_id{};
  std::vector<std::pair<std::string, std::string>> values{};
};

StampedTwist decode_twist(std::string_view bytes);
StampedTwist decode_twist_stamped(std::string_view bytes);
JointTrajectory decode_joint_trajectory(std::string_view bytes);
GoalRequest decode_goal_request(std::string_view bytes);
Id decode_result_request(std::string_view bytes);
GoalInfo decode_cancel_request(std::string_view bytes);

std::string encode_string(std::string_view text);
std::string encode_joint_state(std::int64_t stamp_ns, const std::vector<std::string>& names,
                               const RobotState& state);
std::string encode_odometry(std::int64_t stamp_ns, const Transform& base, const Twist& body_twist);
std::string encode_transforms(std::int64_t stamp_ns, const std::vector<Transform>& transforms);
std::string encode_diagnostics(std::int64_t stamp_ns, const DiagnosticStatus& status);
std::string encode_trigger_response(bool success, std::string_view message);
std::string encode_goal_response(bool accepted, std::int64_t stamp_ns);
std::string encode_result_response(const GoalResult& result);
std::string encode_cancel_response(CancelCode code, const std::vector<GoalInfo>& goals);
std::string encode_goal_statuses(const std::vector<std::pair<GoalInfo, GoalStatus>>& goals);
/// For the robot's joints at the places `joints`.
std::string encode_feedback(const Id& goal, std::int64_t stamp_ns, const Description& robot,
                            const std::vector<std::uint32_t>& joints, const RobotState& state);
/// What lists a node in the graph.
std::string encode_node(const Id& participant, std::string_view name,
                        const std::vector<Id>& readers, const std::vector<Id>& writers);

}  // namespace tactus::ros2
