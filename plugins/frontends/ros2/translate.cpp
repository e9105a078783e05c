#include "translate.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "bus.hpp"

namespace tactus::ros2 {
namespace {

/// In the order of BaseAxis.
std::array<double*, 6> parts_of(Twist& twist) {
  return {&twist.linear.x,  &twist.linear.y,  &twist.linear.z,
          &twist.angular.x, &twist.angular.y, &twist.angular.z};
}

std::size_t part_for(BaseAxis axis) { return static_cast<std::size_t>(axis) - 1; }

/// A client's name for a joint, fit for a log line or a ROS string.
std::string shown(std::string name) {
  std::ranges::replace_if(name, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return "'" + name.substr(0, 80) + "'";
}

}  // namespace

std::vector<double> tolerances_for(const Description& robot, const std::vector<std::string>& names,
                                   const std::vector<JointTolerance>& given,
                                   double JointTolerance::* part) {
  std::vector<double> tolerances;
  for (const JointTolerance& tolerance : given) {
    joints_named(robot, {tolerance.name});
    if (std::isnan(tolerance.*part))
      throw Invalid(ErrorCode::invalid_goal, "a tolerance of " + shown(tolerance.name) + " is NaN");
    const auto name = std::ranges::find(names, tolerance.name);
    if (name == names.end() || tolerance.*part <= 0 || std::isinf(tolerance.*part)) continue;
    tolerances.resize(names.size());
    tolerances[static_cast<std::size_t>(name - names.begin())] = tolerance.*part;
  }
  return tolerances;
}

bool has_base(const Description& robot) {
  return !robot.joints.empty() && robot.joints.front().base_axis != BaseAxis::none;
}

Twist body_twist_of(const Description& robot, const std::vector<double>& velocity) {
  Twist twist{};
  for (std::size_t i = 0; i < robot.joints.size(); ++i) {
    const BaseAxis axis = robot.joints[i].base_axis;
    if (axis != BaseAxis::none) *parts_of(twist)[part_for(axis)] = velocity[i];
  }
  return twist;
}

std::vector<double> velocities_for(const Description& robot, const Twist& body_twist) {
  Twist rest = body_twist;
  const auto parts = parts_of(rest);
  if (!std::ranges::all_of(parts, [](const double* part) { return std::isfinite(*part); }))
    throw Invalid(ErrorCode::invalid_goal, "the twist is not finite");
  std::vector<double> velocities;
  velocities.reserve(robot.joints.size());
  for (const Joint& joint : robot.joints) {
    velocities.push_back(joint.base_axis == BaseAxis::none
                             ? 0
                             : std::exchange(*parts[part_for(joint.base_axis)], 0));
  }
  constexpr double negligible = 1e-6;  // what rotating a twist leaves of a zero
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (std::abs(*parts[i]) <= negligible) continue;
    throw Invalid(ErrorCode::invalid_goal, "the twist asks for '" +
                                               std::string(base_axis_names.at(i + 1)) +
                                               "', and the base has no such joint");
  }
  return velocities;
}

std::int64_t lead_of(std::int64_t stamp_ns, std::int64_t now_ns, double max_age_s,
                     double max_lead_s) {
  const std::int64_t lead_ns = stamp_ns == 0 ? 0 : stamp_ns - now_ns;
  const bool is_old = -lead_ns > to_ns(max_age_s);
  if (!is_old && lead_ns <= to_ns(max_lead_s)) return std::max<std::int64_t>(lead_ns, 0);
  std::ostringstream reason;
  reason << "its stamp is " << std::abs(static_cast<double>(lead_ns)) / 1e9
         << (is_old ? " s old" : " s ahead") << ", and the limit is "
         << (is_old ? max_age_s : max_lead_s) << " s";
  throw Invalid(is_old ? ErrorCode::old_header_timestamp : ErrorCode::invalid_goal, reason.str());
}

std::vector<std::uint32_t> joints_named(const Description& robot,
                                        const std::vector<std::string>& names) {
  if (names.empty()) throw Invalid(ErrorCode::invalid_joints, "joint_names is empty");
  std::vector<std::uint32_t> joints;
  for (const std::string& name : names) {
    const auto joint = index_of(robot.joints, name);
    if (!joint) throw Invalid(ErrorCode::invalid_joints, "the robot has no joint " + shown(name));
    if (std::ranges::find(joints, *joint) != joints.end())
      throw Invalid(ErrorCode::invalid_joints, "joint_names has " + shown(name) + " twice");
    joints.push_back(*joint);
  }
  return joints;
}

command::QueueTrajectory trajectory_for(const Description& robot, GoalRequest goal) {
  if (goal.has_multi_dof)
    throw Invalid(ErrorCode::invalid_joints, "the robot has no multi-DOF joints");
  command::QueueTrajectory queue{.joint_names = std::move(goal.trajectory.joint_names),
                                 .waypoints = std::move(goal.trajectory.points),
                                 .replace = true};
  joints_named(robot, queue.joint_names);
  if (queue.waypoints.empty()) throw Invalid(ErrorCode::invalid_goal, "it has no points");
  const auto limits_from = [&](const std::vector<JointTolerance>& given) {
    return std::pair{tolerances_for(robot, queue.joint_names, given, &JointTolerance::position),
                     tolerances_for(robot, queue.joint_names, given, &JointTolerance::velocity)};
  };
  const auto on_path = limits_from(goal.path_tolerance);
  const auto at_goal = limits_from(goal.goal_tolerance);
  for (std::size_t i = 0; Waypoint& point : queue.waypoints) {
    // The engine checks this too, but by then each empty point would have its tolerances.
    if (point.position.size() != queue.joint_names.size()) {
      throw Invalid(ErrorCode::invalid_goal,
                    "point " + std::to_string(i) + " has " + std::to_string(point.position.size()) +
                        " positions, expected " + std::to_string(queue.joint_names.size()));
    }
    std::tie(point.position_tolerance, point.velocity_tolerance) =
        ++i == queue.waypoints.size() ? at_goal : on_path;
  }
  return queue;
}

}  // namespace tactus::ros2
