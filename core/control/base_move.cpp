#include "core/control/base_move.hpp"

#include "core/motion/kinematics.hpp"

namespace tactus::core {
namespace {

constexpr int most_legs = 16;
constexpr double reversing_within_m = 0.5;  // for a goal behind the base; farther, it turns round
constexpr double steering_beyond_m = 0.1;   // nearer, the bearing says little
constexpr double steering_gain_per_s = 2;

/// The turn that points the base, or its back, at a point in its own frame.
double bearing_of(const Vector& point, bool backwards) noexcept {
  return backwards ? std::atan2(-point.y, -point.x) : std::atan2(point.y, point.x);
}

}  // namespace

BaseMove::BaseMove(MotionContext& context, Approach& approach)
    : context_(context), approach_(approach) {
  joints_.fill(none);
  for (std::size_t i = 0; const Joint& joint : context.robot.joints) {
    joints_[static_cast<std::size_t>(joint.base_axis)] = i++;
  }
}

bool BaseMove::is_differential() const noexcept {
  return has(BaseAxis::forward) && has(BaseAxis::turn) && !has(BaseAxis::left);
}

// The tilt of a base that cannot change it is the floor's, and no part of the plan.
Pose BaseMove::level(const Pose& pose) const noexcept {
  if (has(BaseAxis::roll) || has(BaseAxis::pitch)) return pose;
  const auto [w, x, y, z] = pose.orientation;
  const double yaw = std::atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z));
  return {{std::cos(yaw / 2), 0, 0, std::sin(yaw / 2)}, pose.position};
}

Pose BaseMove::goal_of(const LoopCommand& command, const Pose& tool) const noexcept {
  Pose tcp = command.pose;
  if (!command.has_orientation)
    tcp.orientation = compose(level(context_.base_pose), tool).orientation;
  return compose(tcp, inverse(tool));
}

Diagnostic BaseMove::check(const LoopCommand& command, const Pose& tool) const noexcept {
  const Twist left = difference(
      identity_pose, compose(inverse(level(context_.base_pose)), goal_of(command, tool)));
  for (std::size_t number = 1; number < joints_.size(); ++number) {
    const auto axis = static_cast<BaseAxis>(number);
    // A floor is not quite flat, and a base's height and tilt are measured as it goes.
    const double excused = axis == BaseAxis::up                                ? 0.05
                           : axis == BaseAxis::roll || axis == BaseAxis::pitch ? 0.1
                                                                               : 0.01;
    const double size = std::abs(component_of(left, axis));
    if (!has(axis) && size > excused && !(axis == BaseAxis::left && is_differential())) {
      return {
          .reason = Reason::base_lacks_axis, .value = size, .limit = static_cast<double>(number)};
    }
  }
  return {};
}

void BaseMove::begin(const LoopCommand& command, const Pose& tool) noexcept {
  goal_ = level(goal_of(command, tool));
  // A tool that is off the base's centre is at its goal for one orientation alone.
  has_orientation_ = command.has_orientation || std::hypot(tool.position.x, tool.position.y) > 0;
  speed_ratio_ = command.speed_ratio;
  phase_ = Phase::stopping;
  rest_s_ = 0;
  legs_ = 0;
}

Twist BaseMove::remaining() const noexcept {
  return difference(identity_pose, compose(inverse(level(context_.base_pose)), goal_));
}

double BaseMove::shortfall(const Twist& left, BaseAxis first, BaseAxis last) const noexcept {
  double sum = 0;
  for (auto number = static_cast<std::size_t>(first); number <= static_cast<std::size_t>(last);
       ++number) {
    const auto axis = static_cast<BaseAxis>(number);
    const std::size_t joint =
        joint_of(axis == BaseAxis::left && is_differential() ? BaseAxis::forward : axis);
    if (joint != none)
      sum = std::hypot(sum, component_of(left, axis) / context_.servos[joint].tolerance());
  }
  return sum;
}

Ending BaseMove::step() noexcept {
  Servos& servos = context_.servos;
  if (phase_ == Phase::stopping) {
    // Until the measured pose is that of a base at rest.
    const Servo& any = servos[0];
    const bool still =
        servos.at_rest() && (rest_s_ > 1 || std::ranges::all_of(servos, [](const Servo& servo) {
                               return std::abs(servo.measured().velocity) <= 2 * servo.tolerance();
                             }));
    rest_s_ = servos.at_rest() ? rest_s_ + servos.period_s() : 0;
    if (!still || rest_s_ <= any.delay_s() + context_.feedback_age_s) {
      context_.follower.stop();
      return std::nullopt;
    }
    if (const Ending ending = begin_leg()) return ending;
  }

  JointSet steered;
  if (phase_ == Phase::driving) steered[joint_of(BaseAxis::turn)] = true;
  const Ending ending = approach_.step(steered);
  if (!ending) {
    if (steered.any()) steer_towards_goal();
    return std::nullopt;
  }
  if (!ending->ok()) return ending;
  phase_ = Phase::stopping;
  rest_s_ = 0;
  context_.follower.stop();
  return std::nullopt;
}

Ending BaseMove::begin_leg() noexcept {
  const Twist left = remaining();
  const bool in_position = shortfall(left, BaseAxis::forward, BaseAxis::up) <= 1;
  if (in_position && (!has_orientation_ || shortfall(left, BaseAxis::roll, BaseAxis::turn) <= 1))
    return Diagnostic{};
  if (++legs_ > most_legs) {
    return Diagnostic{.reason = Reason::pose_not_reached,
                      .value = length(left.linear),
                      .limit = has_orientation_ ? length(left.angular) : 0};
  }
  if (in_position) return move({.angular = left.angular}, Phase::moving);
  if (!is_differential()) return move({.linear = left.linear}, Phase::moving);

  const double distance = std::hypot(left.linear.x, left.linear.y);
  backwards_ = left.linear.x < 0 && distance < reversing_within_m;
  const double bearing = bearing_of(left.linear, backwards_);
  const Servo& turn = context_.servos[joint_of(BaseAxis::turn)];
  const double miss = distance * std::abs(bearing);
  if (std::abs(bearing) > 1.5 * turn.tolerance() &&
      miss > context_.servos[joint_of(BaseAxis::forward)].tolerance() / 2) {
    return move({.angular = {0, 0, bearing}}, Phase::moving);
  }
  heading_goal_ = turn.reference().position;
  return move({.linear = {backwards_ ? -distance : distance, 0, left.linear.z}}, Phase::driving);
}

Ending BaseMove::move(const Twist& travel, Phase phase) noexcept {
  JointValues goal{};
  JointValues speed{};
  for (std::size_t number = 1; number < joints_.size(); ++number) {
    const std::size_t joint = joints_[number];
    const double distance = component_of(travel, static_cast<BaseAxis>(number));
    if (joint == none || distance == 0) continue;
    const Servo& servo = context_.servos[joint];
    goal[joint] = servo.measured().position + distance;
    speed[joint] = servo.limits().velocity;
    if (goal[joint] != keep_in_range(goal[joint], servo.reference(), servo.limits())) {
      return Diagnostic{Reason::joint_at_end, joint};
    }
  }
  approach_.begin(goal, speed, speed_ratio_);
  phase_ = phase;
  return std::nullopt;
}

void BaseMove::steer_towards_goal() noexcept {
  Servo& turn = context_.servos[joint_of(BaseAxis::turn)];
  const double period_s = context_.servos.period_s();
  // The bearing and the turn joint come from one measurement, so their sum does not depend on its
  // age.
  const Vector left = remaining().linear;
  if ((backwards_ ? -left.x : left.x) > steering_beyond_m) {
    heading_goal_ = turn.measured().position + bearing_of(left, backwards_);
  }
  const double error = heading_goal_ - turn.reference().position;
  const double top_speed = turn.limits().velocity / 4;
  const double wanted =
      std::abs(error) < turn.tolerance() / 8 || context_.follower.clock().rate() == 0
          ? 0
          : std::clamp(error * std::min(steering_gain_per_s, 1 / period_s), -top_speed, top_speed);
  const double velocity =
      velocity_towards({0, wanted}, turn.reference(), turn.limits().ramp_jerk, period_s);
  turn.follow_position({turn.reference().position + velocity * period_s, velocity});
}

}  // namespace tactus::core
