// ROS 2's commands as the engine's. Each function throws Invalid for what has no translation.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "messages.hpp"

namespace tactus::ros2 {

class Invalid : public std::runtime_error {
 public:
  Invalid(ErrorCode why, const std::string& reason) : std::runtime_error(reason), code(why) {}
  ErrorCode code;
};

bool has_base(const Description& robot);

/// From the velocities of all the robot's joints.
Twist body_twist_of(const Description& robot, const std::vector<double>& velocity);
/// Those of all the robot's joints.
std::vector<double> velocities_for(const Description& robot, const Twist& body_twist);

/// How far ahead of `now_ns` a stamp is, which is zero if it is unset or just past.
std::int64_t lead_of(std::int64_t stamp_ns, std::int64_t now_ns, double max_age_s,
                     double max_lead_s);

std::vector<std::uint32_t> joints_named(const Description& robot,
                                        const std::vector<std::string>& names);
/// In the order of `names`, with zero for a joint that is not checked. Empty if none is.
std::vector<double> tolerances_for(const Description& robot, const std::vector<std::string>& names,
                                   const std::vector<JointTolerance>& given,
                                   double JointTolerance::* part);
command::QueueTrajectory trajectory_for(const Description& robot, GoalRequest goal);

}  // namespace tactus::ros2
