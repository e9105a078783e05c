#include "motions.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "units.hpp"
#include "values.hpp"

namespace tactus::raconteur {
namespace {

void check_unit_count(std::size_t count, std::size_t expected) {
  if (count == expected) return;
  throw std::invalid_argument("there are " + std::to_string(count) + " units; expected none or " +
                              std::to_string(expected));
}

/// By the trajectory's columns, which follow its names. Empty: it is in SI already.
std::vector<double> si_factors(const List<rr::RRArray<std::int32_t>>& units,
                               const std::vector<std::string>& names,
                               const std::vector<Joint>& joints) try {
  std::vector<double> factors;
  if (!units || units->empty()) return factors;
  check_unit_count(units->size(), names.empty() ? joints.size() : names.size());
  for (const auto& unit : *units) {
    std::size_t joint = factors.size();
    if (joint < names.size()) {
      const auto named = index_of(joints, names[joint]);
      if (!named) throw std::invalid_argument("no joint is named '" + names[joint] + "'");
      joint = *named;
    }
    factors.push_back(si_factor(joints[joint], Quantity::position, rr::RRArrayToScalar(unit)));
  }
  return factors;
} catch (const std::invalid_argument& error) {
  throw rr::InvalidArgumentException(error.what());
}

}  // namespace

StreamCommand stream_from(const robot::RobotJointCommandPtr& sent, StreamCommand::Kind kind,
                          const std::vector<Joint>& joints) {
  if (!sent) throw std::invalid_argument("the command is null");
  StreamCommand command{kind, from_rr(sent->command), sent->seqno, sent->state_seqno};
  if (!sent->units || sent->units->size() == 0) return command;
  check_unit_count(sent->units->size(), joints.size());
  const Quantity quantity =
      kind == StreamCommand::Kind::position ? Quantity::position : Quantity::velocity;
  for (std::size_t i = 0; i < std::min(joints.size(), command.values.size()); ++i) {
    command.values[i] *= si_factor(joints[i], quantity, (*sent->units)[i]);
  }
  return command;
}

command::QueueTrajectory trajectory_from(
    const standard::robotics::trajectory::JointTrajectoryPtr& sent,
    const std::vector<Joint>& joints) {
  if (!sent || !sent->waypoints) {
    throw rr::InvalidArgumentException("the trajectory has no waypoints");
  }
  command::QueueTrajectory trajectory;
  if (sent->joint_names) {
    for (const auto& name : *sent->joint_names) {
      trajectory.joint_names.push_back(name ? rr::RRArrayToString(name) : "");
    }
  }
  const std::vector<double> factors = si_factors(sent->joint_units, trajectory.joint_names, joints);
  const auto in_si = [&](const Doubles& given) {
    std::vector<double> values = from_rr(given);
    for (std::size_t i = 0; i < std::min(values.size(), factors.size()); ++i) {
      values[i] *= factors[i];
    }
    return values;
  };
  trajectory.waypoints.reserve(sent->waypoints->size());
  for (const auto& point : *sent->waypoints) {
    if (!point) {
      throw rr::InvalidArgumentException("waypoint " + std::to_string(trajectory.waypoints.size()) +
                                         " is null");
    }
    trajectory.waypoints.push_back({point->time_from_start, in_si(point->joint_position),
                                    in_si(point->joint_velocity), in_si(point->position_tolerance),
                                    in_si(point->velocity_tolerance)});
  }
  return trajectory;
}

command::MoveToPose move_from(const Doubles& position, const Doubles& orientation) {
  const std::vector<double> p = from_rr(position);
  const std::vector<double> q = from_rr(orientation);
  if (p.size() != 3) {
    throw rr::InvalidArgumentException("the position has " + std::to_string(p.size()) +
                                       " numbers; expected x, y and z");
  }
  if (!q.empty() && q.size() != 4) {
    throw rr::InvalidArgumentException("the orientation has " + std::to_string(q.size()) +
                                       " numbers; expected w, x, y and z, or none");
  }
  command::MoveToPose move;
  move.position = {p[0], p[1], p[2]};
  if (!q.empty()) move.orientation = Quaternion{q[0], q[1], q[2], q[3]};
  return move;
}

}  // namespace tactus::raconteur
