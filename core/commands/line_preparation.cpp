#include "core/commands/line_preparation.hpp"

#include "core/motion/line_walker.hpp"

namespace tactus::core {
namespace {

constexpr std::size_t most_steps = 20'000;
constexpr double negligible = 1e-9;
constexpr double orientation_tolerance_rad = 1e-3;

/// The joint positions along the line, timed by their distance in joint space.
std::vector<Waypoint> walk(LineWalker& walker, const JointValues& start, const ChainTwists& twists,
                           const ToolPoses& tools, const Description& robot) {
  const std::size_t count = robot.joints.size();
  std::vector<Waypoint> waypoints{{0, {start.begin(), start.begin() + count}}};
  walker.begin(start, twists, tools);
  while (walker.time_s() < 1 && twists.size() > negligible) {
    const JointValues before = walker.position();
    const bool moved = walker.step(1);
    const bool arrived = walker.time_s() > 1 - 1e-6;
    if (walker.obstacle() == LineWalker::Obstacle::joint_end && !arrived) {
      refuse(
          "the pose cannot be reached along a straight line: after {:.0f}% of the way, joint '{}' "
          "would pass the end of its range",
          100 * walker.time_s(), robot.joints[walker.joint_at_end()].name);
    }
    if ((!moved && !arrived) || waypoints.size() > most_steps) {
      refuse(
          "the pose cannot be reached along a straight line: after {:.0f}% of the way, the TCP is "
          "at the edge of its reach or at a singularity",
          100 * walker.time_s());
    }
    JointValues step;
    for (std::size_t i = 0; i < count; ++i) step[i] = walker.position()[i] - before[i];
    if (length(step, count) > negligible) {
      waypoints.push_back({waypoints.back().time_s + length(step, count),
                           {walker.position().begin(), walker.position().begin() + count}});
    }
    if (arrived) break;
  }
  if (waypoints.size() == 1) waypoints.push_back({1e-6, waypoints.front().position});
  return waypoints;
}

/// As quick as the limits and the speed ratio allow, with ramps.
TimingRules rules_for_move(const Envelope& envelope) {
  const double share = std::min(envelope.speed_ratio, 1.0);
  TimingRules rules{.limits = limits_of(envelope.robot, envelope.mode),
                    .shared_limits = envelope.robot.shared_limits,
                    .top_rate = 1e6,
                    .from_rest = true};
  for (Limits& limits : rules.limits) {
    limits.velocity *= share;
    limits.acceleration *= share;
    limits.jerk = limits.ramp_jerk * (limits.limits_jerk() ? 1 : share);
  }
  return rules;
}

}  // namespace

PreparedLine prepare_line(std::size_t chain, const Pose& goal, bool has_orientation,
                          const Pose& tool, std::span<const double> position,
                          const Envelope& envelope) {
  LineWalker walker(envelope.robot);
  const Kinematics& kinematics = walker.kinematics(chain);
  JointValues start{};
  std::ranges::copy(position, start.begin());
  ToolPoses tools{};
  tools[chain] = tool;
  const Pose from = kinematics.pose(position, tool);
  const Pose to{has_orientation ? goal.orientation : from.orientation, goal.position};
  ChainTwists twists;
  twists.chains[chain] = true;
  Twist& twist = twists.of_chain[chain] = difference(from, to);

  Trajectory::Plan plan{.waypoints = walk(walker, start, twists, tools, envelope.robot),
                        .joints = walker.joints_of(twists),
                        .rules = rules_for_move(envelope)};
  const auto turn_left = [&](const std::vector<Waypoint>& waypoints) {
    return difference(kinematics.pose(waypoints.back().position, tool), to).angular;
  };
  // A short arm gives up orientation on the way, and so may miss one that it could have had at the
  // end. Aiming past the goal by as much mends that.
  for (int attempt = 0; attempt < 8 && length(turn_left(plan.waypoints)) > 1e-5; ++attempt) {
    try {
      const Vector left = turn_left(plan.waypoints);
      twist.angular = {twist.angular.x + left.x, twist.angular.y + left.y,
                       twist.angular.z + left.z};
      std::vector<Waypoint> aimed = walk(walker, start, twists, tools, envelope.robot);
      if (length(turn_left(aimed)) > 0.9 * length(left)) break;
      plan.waypoints = std::move(aimed);
    } catch (const std::invalid_argument&) {
      break;
    }
  }

  // With no speed to ease into, the spline's ends stay straight, on the line.
  plan.shape_limits.assign(position.size(), {-unlimited, unlimited});
  const double missed_rad = length(turn_left(plan.waypoints));
  return {
      std::make_shared<const Trajectory>(plan),
      has_orientation && missed_rad > orientation_tolerance_rad
          ? fmt::format("the arm has too few joints for the orientation, which is {:.3g} rad off",
                        missed_rad)
          : ""};
}

}  // namespace tactus::core
