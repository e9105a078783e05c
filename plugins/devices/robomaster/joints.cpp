#include "joints.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tactus::robomaster {
namespace {

Joint base_joint(BaseAxis axis, const Settings& settings) {
  const bool turns = axis == BaseAxis::turn;
  Joint joint = turns ? Joint::base(axis, settings.max_turn_rad_s, 10, settings.delay_s)
                      : Joint::base(axis, settings.max_speed_m_s, 2.5, settings.delay_s);
  joint.tolerance = turns ? 0.02 : 0.01;
  return joint;
}

Joint gimbal_joint(const char* name, Range range, const Settings& settings) {
  return {.name = name,
          .takes = Takes::velocity,
          .lower = range.lower,
          .upper = range.upper,
          .velocity = std::min(settings.max_gimbal_rad_s, fastest_gimbal_rad_s),
          .acceleration = 15,
          .delay_s = settings.delay_s,
          .tolerance = 0.02};  // a move's goal may be cut to whole degrees
}

Joint arm_joint(const char* name, Range range, double home_m, const Settings& settings) {
  return {.name = name,
          .type = JointType::prismatic,
          .takes = Takes::position,
          .lower = range.lower,
          .upper = range.upper,
          .velocity = 0.1,
          .acceleration = 0.5,
          .home = home_m,
          .delay_s = settings.delay_s,
          .tolerance = 0.005};
}

Joint servo_joint(int id, const Settings& settings) {
  return {.name = "servo_" + std::to_string(id),
          .takes = Takes::position,
          .lower = -pi,
          .upper = pi,
          .velocity = 3,
          .acceleration = 15,
          .delay_s = settings.delay_s,
          .tolerance = 0.02};
}

/// A chain of the last two joints, with its origin at the module's own.
void add_chain(Description& body, const char* name, Vector first, Vector second) {
  const auto count = static_cast<std::uint32_t>(body.joints.size());
  body.chains.push_back({name, {count - 2, count - 1}, {first, second}, std::vector<Vector>(3)});
}

void add_shared_limits(Description& body, const Settings& settings) {
  const auto add = [&body](const char* name, std::vector<double> weights, double velocity) {
    weights.resize(body.joints.size());
    body.shared_limits.push_back({name, std::move(weights), velocity});
  };
  const double lever_m = settings.wheel_lever_m;
  const double rim_m_s = max_wheel_rad_s * settings.wheel_radius_m;
  add("front_left_wheel", {1, -1, -lever_m}, rim_m_s);
  add("front_right_wheel", {1, 1, lever_m}, rim_m_s);
  add("rear_left_wheel", {1, 1, -lever_m}, rim_m_s);
  add("rear_right_wheel", {1, -1, lever_m}, rim_m_s);
  // The gimbal's speed is against the world, so it includes the turn of the chassis.
  if (settings.has("gimbal")) add("gimbal_heading", {0, 0, 1, 1}, fastest_gimbal_rad_s);
}

}  // namespace

std::vector<Axis> joint_axes(const Settings& settings) {
  std::vector<Axis> axes{Axis::forward, Axis::left, Axis::turn};
  if (settings.has("gimbal")) {
    axes.push_back(Axis::gimbal_yaw);
    axes.push_back(Axis::gimbal_pitch);
  }
  if (settings.has("arm")) {
    axes.push_back(Axis::arm_x);
    axes.push_back(Axis::arm_z);
  }
  for (const int id : settings.servos) axes.push_back(servo_axis(id));
  return axes;
}

Description describe_body(const Settings& settings) {
  Description body{.manufacturer = "DJI", .model = "RoboMaster EP", .simulated = settings.simulate};
  for (const BaseAxis axis : {BaseAxis::forward, BaseAxis::left, BaseAxis::turn}) {
    body.joints.push_back(base_joint(axis, settings));
  }
  if (settings.has("gimbal")) {
    body.joints.push_back(gimbal_joint("gimbal_yaw", gimbal_yaw_rad, settings));
    body.joints.push_back(gimbal_joint("gimbal_pitch", gimbal_pitch_rad, settings));
    add_chain(body, "gimbal", {0, 0, 1}, {0, 1, 0});
  }
  if (settings.has("arm")) {
    body.joints.push_back(arm_joint("arm_x", settings.arm_x_m, arm_home_x_m, settings));
    body.joints.push_back(arm_joint("arm_z", settings.arm_z_m, arm_home_z_m, settings));
    add_chain(body, "arm", {1, 0, 0}, {0, 0, 1});
  }
  for (const int id : settings.servos) body.joints.push_back(servo_joint(id, settings));
  add_shared_limits(body, settings);
  return body;
}

BodyVelocity attainable(const Settings& settings, const BodyVelocity& wanted) {
  const auto [forward, left, turn] = wanted;
  const double fastest_rim_m_s =
      std::abs(forward) + std::abs(left) + std::abs(turn) * settings.wheel_lever_m;
  const double excess = std::max(1.0, fastest_rim_m_s / settings.wheel_radius_m / max_wheel_rad_s);
  return {forward / excess, left / excess, turn / excess};
}

Value wheel_speeds(const Settings& settings, const BodyVelocity& wanted) {
  const BodyVelocity velocity = attainable(settings, wanted);
  const double forward = velocity.forward_m_s / settings.wheel_radius_m;
  const double left = velocity.left_m_s / settings.wheel_radius_m;
  const double turn = velocity.turn_rad_s * settings.wheel_lever_m / settings.wheel_radius_m;
  return Value::record({{"front_left", forward - left - turn},
                        {"front_right", forward + left + turn},
                        {"rear_left", forward + left - turn},
                        {"rear_right", forward - left + turn}});
}

BodyVelocity body_velocity(const Settings& settings, const Value& wheels) {
  const auto share = [&](const char* name) {
    return wheels[name].number() * settings.wheel_radius_m / 4;
  };
  const double front_left = share("front_left");
  const double front_right = share("front_right");
  const double rear_left = share("rear_left");
  const double rear_right = share("rear_right");
  return {(front_right + rear_right) + (front_left + rear_left),
          (front_right + rear_left) - (front_left + rear_right),
          ((front_right + rear_right) - (front_left + rear_left)) / settings.wheel_lever_m};
}

}  // namespace tactus::robomaster
