#include "messages.hpp"

#include <cmath>

namespace tactus::ros2 {
namespace {

constexpr std::uint32_t no_items = 0;
constexpr std::size_t max_tolerances = 1024;

std::int64_t read_header(Decoder& in) {
  const std::int64_t stamp_ns = in.time_ns();
  in.name();  // the frame
  return stamp_ns;
}

Twist read_twist(Decoder& in) {
  Twist twist{};
  for (Vector* part : {&twist.linear, &twist.angular})
    *part = {in.number<double>(), in.number<double>(), in.number<double>()};
  return twist;
}

std::vector<std::string> read_joint_names(Decoder& in) {
  return in.list("joint names", max_joints, [&] { return in.name(); });
}

Waypoint read_point(Decoder& in) {
  const auto numbers = [&] {
    return in.list("values in a point", max_joints, [&] { return in.number<double>(); });
  };
  Waypoint point;
  point.position = numbers();
  point.velocity = numbers();
  numbers();  // accelerations
  numbers();  // efforts
  point.time_s = static_cast<double>(in.time_ns()) / 1e9;
  return point;
}

JointTrajectory read_trajectory(Decoder& in) {
  return {read_header(in), read_joint_names(in),
          in.list("points", max_waypoints, [&] { return read_point(in); })};
}

/// Then come those for multi-DOF joints, which mean nothing without such joints.
std::vector<JointTolerance> read_tolerances(Decoder& in) {
  const auto read = [&](bool has_component) {
    return in.list("tolerances", max_tolerances, [&] {
      JointTolerance tolerance{in.name()};
      if (has_component) in.number<std::uint16_t>();
      tolerance.position = in.number<double>();
      tolerance.velocity = in.number<double>();
      in.number<double>();  // acceleration
      return tolerance;
    });
  };
  std::vector<JointTolerance> tolerances = read(false);
  read(true);
  return tolerances;
}

void write(Encoder& out, const Vector& vector) { out << vector.x << vector.y << vector.z; }

void write(Encoder& out, std::int64_t stamp_ns, const Transform& transform) {
  out.time(stamp_ns) << transform.parent << transform.child;
  write(out, transform.pose.position);
  const Quaternion& turn = transform.pose.orientation;
  out << turn.x << turn.y << turn.z << turn.w;
}

void write_zeros(Encoder& out, int count, auto zero) {
  for (int i = 0; i < count; ++i) out << zero;
}

std::uint32_t count_of(const auto& items) { return static_cast<std::uint32_t>(items.size()); }

}  // namespace

StampedTwist decode_twist(std::string_view bytes) {
  Decoder in(bytes);
  return {0, read_twist(in)};
}

StampedTwist decode_twist_stamped(std::string_view bytes) {
  Decoder in(bytes);
  return {read_header(in), read_twist(in)};
}

JointTrajectory decode_joint_trajectory(std::string_view bytes) {
  Decoder in(bytes);
  return read_trajectory(in);
}

GoalRequest decode_goal_request(std::string_view bytes) {
  Decoder in(bytes);
  GoalRequest goal{in.id(), read_trajectory(in)};
  read_header(in);
  goal.has_multi_dof = !read_joint_names(in).empty();
  if (goal.has_multi_dof) return goal;
  // A planner may send as many multi-DOF points as others, though they are of no joint.
  for (std::size_t left = in.length("multi-DOF points", max_waypoints); left > 0; --left) {
    for (int i = 0; i < 3; ++i) in.length("values for unnamed multi-DOF joints", 0);
    in.time_ns();
  }
  goal.path_tolerance = read_tolerances(in);
  goal.goal_tolerance = read_tolerances(in);
  goal.goal_time_tolerance_ns = in.time_ns();
  return goal;
}

Id decode_result_request(std::string_view bytes) { return Decoder(bytes).id(); }

GoalInfo decode_cancel_request(std::string_view bytes) {
  Decoder in(bytes);
  return {in.id(), in.time_ns()};
}

std::string encode_string(std::string_view text) { return (Encoder() << text).bytes(); }

std::string encode_joint_state(std::int64_t stamp_ns, const std::vector<std::string>& names,
                               const RobotState& state) {
  Encoder out;
  out.time(stamp_ns) << "" << names << state.joint_position << state.joint_velocity
                     << state.joint_effort;
  return out.bytes();
}

std::string encode_odometry(std::int64_t stamp_ns, const Transform& base, const Twist& body_twist) {
  constexpr int covariance_size = 36;
  Encoder out;
  write(out, stamp_ns, base);
  write_zeros(out, covariance_size, 0.0);
  write(out, body_twist.linear);
  write(out, body_twist.angular);
  write_zeros(out, covariance_size, 0.0);
  return out.bytes();
}

std::string encode_transforms(std::int64_t stamp_ns, const std::vector<Transform>& transforms) {
  Encoder out;
  out << count_of(transforms);
  for (const Transform& transform : transforms) write(out, stamp_ns, transform);
  return out.bytes();
}

std::string encode_diagnostics(std::int64_t stamp_ns, const DiagnosticStatus& status) {
  Encoder out;
  out.time(stamp_ns) << "" << std::uint32_t{1} << static_cast<std::uint8_t>(status.level)
                     << status.name << status.message << status.hardware_id
                     << count_of(status.values);
  for (const auto& [key, value] : status.values) out << key << value;
  return out.bytes();
}

std::string encode_trigger_response(bool success, std::string_view message) {
  return (Encoder() << success << message).bytes();
}

std::string encode_goal_response(bool accepted, std::int64_t stamp_ns) {
  return (Encoder() << accepted).time(stamp_ns).bytes();
}

std::string encode_result_response(const GoalResult& result) {
  Encoder out;
  out << static_cast<std::int8_t>(result.status) << static_cast<std::int32_t>(result.code)
      << result.text;
  return out.bytes();
}

std::string encode_cancel_response(CancelCode code, const std::vector<GoalInfo>& goals) {
  Encoder out;
  out << static_cast<std::uint8_t>(code) << count_of(goals);
  for (const GoalInfo& goal : goals) (out << goal.id).time(goal.stamp_ns);
  return out.bytes();
}

std::string encode_goal_statuses(const std::vector<std::pair<GoalInfo, GoalStatus>>& goals) {
  Encoder out;
  out << count_of(goals);
  for (const auto& [goal, status] : goals)
    (out << goal.id).time(goal.stamp_ns) << static_cast<std::int8_t>(status);
  return out.bytes();
}

std::string encode_feedback(const Id& goal, std::int64_t stamp_ns, const Description& robot,
                            const std::vector<std::uint32_t>& joints, const RobotState& state) {
  Encoder out;
  (out << goal).time(stamp_ns) << "" << count_of(joints);
  for (const std::uint32_t joint : joints) out << robot.joints[joint].name;
  const auto write_point = [&](auto value_of) {
    out << count_of(joints);
    for (const std::uint32_t i : joints)
      out << value_of(state.joint_position_command[i], state.joint_position[i]);
    out << count_of(joints);
    for (const std::uint32_t i : joints)
      out << value_of(state.joint_velocity_command[i], state.joint_velocity[i]);
    (out << no_items << no_items).time(std::llround(state.trajectory_time_s * 1e9));
  };
  write_point([](double desired, double /*actual*/) { return desired; });
  write_point([](double /*desired*/, double actual) { return actual; });
  write_point([](double desired, double actual) { return desired - actual; });
  // No multi-DOF names, three empty points of five words, and the two indices that control_msgs 6.3
  // added. While all are zero, clients from before and after it read the same bytes.
  write_zeros(out, 1 + 3 * 5 + 2, no_items);
  return out.bytes();
}

std::string encode_node(const Id& participant, std::string_view name,
                        const std::vector<Id>& readers, const std::vector<Id>& writers) {
  return (Encoder() << participant << std::uint32_t{1} << "/" << name << readers << writers)
      .bytes();
}

}  // namespace tactus::ros2
