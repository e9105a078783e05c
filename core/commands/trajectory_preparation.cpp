#include "core/commands/trajectory_preparation.hpp"

#include "core/motion/limiter.hpp"
#include "core/motion/rounding.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

constexpr double closest_waypoints_s = 1e-6;

/// The steps, in order. Until the last, the waypoints keep the client's numbering and times.
class Preparation {
 public:
  Preparation(command::QueueTrajectory& command, const Envelope& envelope, const Outset& outset)
      : envelope_(envelope),
        robot_(envelope.robot),
        outset_(outset),
        plan_{.waypoints = std::move(command.waypoints),
              .shape_limits = limits_of(robot_, OperationalMode::cobot),
              .rules = {limits_of(robot_, envelope.mode), robot_.shared_limits,
                        envelope.speed_ratio, envelope.speed_ratio},
              .retime = command.retime,
              .predecessor = outset.predecessor},
        waypoints_(plan_.waypoints) {
    if (waypoints_.empty() || waypoints_.size() > max_waypoints) {
      refuse("the trajectory has {} waypoints, expected 1 to {}", waypoints_.size(), max_waypoints);
    }
    const std::vector<std::size_t> joints = joints_named(command.joint_names);
    for_each_waypoint([&](std::size_t i) { spread(waypoints_[i], joints); });
    if (plan_.retime) invent_missing_times();
    for_each_waypoint([&](std::size_t i) { check_time(i); });
    unwind_continuous_joints();
    check_ranges();
    const bool smoothed = undo_rounding(waypoints_, plan_.shape_limits);
    if (!plan_.retime)
      for_each_waypoint([&](std::size_t i) { check_pace(i, smoothed ? 0.02 : 1e-6); });
    start_at_time_zero();
  }

  const Trajectory::Plan& plan() const { return plan_; }

 private:
  template <typename Step>
  void for_each_waypoint(Step step) {
    for (std::size_t i = 0; i < waypoints_.size(); ++i) {
      try {
        step(i);
      } catch (const std::invalid_argument& error) {
        const double ratio = envelope_.speed_ratio;
        refuse("waypoint {}{}: {}", i, ratio == 1 ? "" : fmt::format(", at speed_ratio {}", ratio),
               error.what());
      }
    }
  }

  double start_of(std::size_t joint) const {
    return outset_.position.empty() ? waypoints_.front().position[joint] : outset_.position[joint];
  }

  double tolerance_of(std::size_t joint) const {
    return outset_.start_tolerance.of(robot_.joints[joint]);
  }

  /// The robot's number for each of the trajectory's joints.
  std::vector<std::size_t> joints_named(const std::vector<std::string>& names) {
    const std::vector<std::string> own = names_of(robot_.joints);
    std::vector<std::size_t> joints;
    for (const std::string& name : names.empty() ? own : names) {
      const auto joint = index_of(robot_.joints, name);
      if (!joint || plan_.joints[*joint]) {
        refuse("joint_names is {}, expected none, or any of {} once each", to_toml(names, 200),
               join(own));
      }
      plan_.joints[*joint] = true;
      joints.push_back(*joint);
    }
    return joints;
  }

  /// Into the robot's order, with zero for each joint that is not named.
  void spread(Waypoint& waypoint, const std::vector<std::size_t>& joints) const {
    const auto each = [&](std::string_view what, std::vector<double>& values, auto check) {
      check_length(what, values.size(), joints.size());
      JointValues given;
      std::ranges::copy(values, given.begin());
      values.assign(robot_.joints.size(), 0);
      for (std::size_t i = 0; i < joints.size(); ++i) values[joints[i]] = given[i];
      check(what, values, robot_);
    };
    each("the position", waypoint.position, check_numbers);
    if (!waypoint.velocity.empty()) each("the velocity", waypoint.velocity, check_numbers);
    if (!waypoint.position_tolerance.empty())
      each("the position tolerance", waypoint.position_tolerance, check_not_negative);
    if (!waypoint.velocity_tolerance.empty())
      each("the velocity tolerance", waypoint.velocity_tolerance, check_not_negative);
  }

  /// For a path whose times are all zero: those at the velocity limits, which are too fast too.
  void invent_missing_times() {
    if (!std::ranges::all_of(waypoints_, [](const Waypoint& point) { return point.time_s == 0; }))
      return;
    for (std::size_t i = 1; i < waypoints_.size(); ++i) {
      waypoints_[i].time_s = waypoints_[i - 1].time_s +
                             shortest_time_s(waypoints_[i - 1].position, waypoints_[i].position);
    }
  }

  double shortest_time_s(const std::vector<double>& from, const std::vector<double>& to) const {
    double time_s = 1e-3;
    for (std::size_t joint = 0; joint < to.size(); ++joint) {
      time_s = std::max(time_s, std::abs(to[joint] - from[joint]) / robot_.joints[joint].velocity);
    }
    return time_s;
  }

  void check_time(std::size_t i) const {
    const double time_s = waypoints_[i].time_s;
    const bool rises =
        i == 0 ? time_s >= 0 : time_s - waypoints_[i - 1].time_s >= closest_waypoints_s * 0.999;
    if (!rises || !(time_s / envelope_.speed_ratio <= longest_motion_s)) {
      refuse("its time is {} s, expected {} and at most {}", time_s,
             i == 0 ? "at least 0" : "later than the one before", longest_motion_s);
    }
  }

  // A planner may count a joint without ends from another turn than the robot does.
  void unwind_continuous_joints() {
    if (waypoints_.size() == 1 && waypoints_.front().time_s > 0)
      return;  // that is a goal, not a start
    for (std::size_t joint = 0; joint < robot_.joints.size(); ++joint) {
      const Joint& own = robot_.joints[joint];
      if (!plan_.joints[joint] || own.type != JointType::revolute || own.lower > -unlimited ||
          own.upper < unlimited)
        continue;
      const double offset = start_of(joint) - waypoints_.front().position[joint];
      const double turns = 2 * pi * std::round(offset / (2 * pi));
      if (std::abs(offset - turns) > tolerance_of(joint)) continue;
      for (Waypoint& waypoint : waypoints_) waypoint.position[joint] += turns;
    }
  }

  // A trajectory may start outside the range, near the robot, as long as it heads in. It is kept
  // from going farther out than the robot is.
  void check_ranges() {
    std::vector<Interval> allowed;
    for (std::size_t joint = 0; joint < robot_.joints.size(); ++joint) {
      const double start = plan_.joints[joint] ? start_of(joint) : 0;
      const Joint& own = robot_.joints[joint];
      allowed.push_back({std::min(own.lower, start - tolerance_of(joint)),
                         std::max(own.upper, start + tolerance_of(joint))});
      plan_.shape_limits[joint].lower = std::min(own.lower, start);
      plan_.shape_limits[joint].upper = std::max(own.upper, start);
    }
    for_each_waypoint([&](std::size_t i) {
      for (std::size_t joint = 0; joint < robot_.joints.size(); ++joint) {
        const Joint& own = robot_.joints[joint];
        const Limits& reachable = plan_.shape_limits[joint];
        const bool is_goal = i + 1 == waypoints_.size();
        double& position = waypoints_[i].position[joint];
        position = checked_position(
            position, own,
            is_goal ? std::max(allowed[joint].lowest, reachable.lower) : allowed[joint].lowest,
            is_goal ? std::min(allowed[joint].highest, reachable.upper) : allowed[joint].highest);
        allowed[joint] = {std::min(own.lower, position), std::max(own.upper, position)};
        position = std::clamp(position, reachable.lower, reachable.upper);
      }
    });
  }

  void check_pace(const std::vector<double>& from, const Waypoint& to, double gap_s,
                  double allowance) const {
    std::vector<double> mean(from.size());
    for (std::size_t joint = 0; joint < from.size(); ++joint) {
      mean[joint] = (to.position[joint] - from[joint]) / gap_s * envelope_.speed_ratio;
    }
    try {
      check_speeds("the mean velocity", mean, envelope_, allowance);
    } catch (const std::invalid_argument& error) {
      refuse("{}; set retime to have it slowed", error.what());
    }
  }

  void check_pace(std::size_t i, double allowance) const {
    std::vector<double> velocity = waypoints_[i].velocity;
    for (double& one : velocity) one *= envelope_.speed_ratio;
    if (!velocity.empty()) check_speeds("the velocity", velocity, envelope_);
    if (i == 0) return;
    check_pace(waypoints_[i - 1].position, waypoints_[i],
               waypoints_[i].time_s - waypoints_[i - 1].time_s, allowance);
  }

  // A first waypoint after time zero is reached from where the robot is. If it is near, but too
  // soon to be reached gently, the client meant it as the start.
  void start_at_time_zero() {
    Waypoint start{0, std::vector<double>(robot_.joints.size())};
    Waypoint& first = waypoints_.front();
    bool near = true;
    bool gentle = first.time_s >= closest_waypoints_s;
    for (std::size_t joint = 0; joint < robot_.joints.size(); ++joint) {
      if (!plan_.joints[joint]) continue;
      start.position[joint] = start_of(joint);
      const double distance = first.position[joint] - start.position[joint];
      near = near && std::abs(distance) <= tolerance_of(joint);
      gentle = gentle && can_ease(distance, first.time_s, plan_.shape_limits[joint]);
    }
    const bool alone = waypoints_.size() == 1;
    if (alone && plan_.retime)
      first.time_s = std::max(first.time_s, shortest_time_s(start.position, first.position));
    if (first.time_s < closest_waypoints_s || (near && !gentle && !alone)) {
      const double first_s = first.time_s;
      for (Waypoint& waypoint : waypoints_) waypoint.time_s -= first_s;
      if (!alone) return;
      // Only the lead-in moves the robot.
      start.position = first.position;
      first.velocity.clear();
      first.time_s = closest_waypoints_s;
    } else {
      begin_from(start);
    }
    waypoints_.insert(waypoints_.begin(), std::move(start));
    plan_.added_waypoints = 1;
  }

  void begin_from(Waypoint& start) const {
    const Waypoint& first = waypoints_.front();
    try {
      if (!plan_.retime) check_pace(start.position, first, first.time_s, 1e-6);
    } catch (const std::invalid_argument& error) {
      refuse("from the robot to waypoint 0: {}", error.what());
    }
    for (std::size_t joint = 0; joint < outset_.velocity.size(); ++joint) {
      const double mean = (first.position[joint] - start.position[joint]) / first.time_s;
      start.velocity.push_back(bounded_slope(outset_.velocity[joint], mean, mean));
    }
  }

  const Envelope& envelope_;
  const Description& robot_;
  const Outset& outset_;
  Trajectory::Plan plan_;
  std::vector<Waypoint>& waypoints_;
};

}  // namespace

std::shared_ptr<const Trajectory> prepare_trajectory(command::QueueTrajectory& command,
                                                     const Envelope& envelope,
                                                     const Outset& outset) {
  return std::make_shared<const Trajectory>(Preparation(command, envelope, outset).plan());
}

}  // namespace tactus::core
