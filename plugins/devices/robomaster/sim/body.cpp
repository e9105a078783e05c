#include "body.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tactus::robomaster::sim {
namespace {

constexpr double rim_m_s_per_rpm = 0.05 * 2 * std::numbers::pi / 60;
constexpr double lever_m = 0.2;
constexpr double wheel_lag_s = 0.04;

}  // namespace

void Motor::run(double new_speed) {
  speed = new_speed;
  goal.reset();
}

void Motor::go_to(double new_goal, double top_speed) {
  goal = std::clamp(new_goal, lower, upper);
  speed = top_speed;
}

void Motor::step(double seconds, const Drives& drives, double mount_step) {
  const double coasts_to = position + actual_speed * drives.lag_s;
  const double wanted = goal ? std::clamp((*goal - coasts_to) / seconds, -speed, speed) : speed;
  actual_speed = drives.follow(actual_speed, wanted, seconds);
  const double unstopped = position + actual_speed * seconds - mount_step;
  position = std::clamp(unstopped, lower, upper);
  if (position != unstopped) actual_speed = mount_step / seconds;
  if (goal && std::abs(*goal - position) < 1e-3) {
    position = *goal;
    actual_speed = 0;
    run(0);
  }
}

double& Wheels::operator[](std::string_view name) {
  if (name == "front_left") return front_left;
  if (name == "front_right") return front_right;
  return name == "rear_left" ? rear_left : rear_right;
}

Twist twist_of(const Wheels& rpm) {
  const auto [front_left, front_right, rear_left, rear_right] = rpm;
  constexpr double share = rim_m_s_per_rpm / 4;
  return {(front_left + front_right + rear_left + rear_right) * share,
          (front_left - front_right - rear_left + rear_right) * share,
          (front_left - front_right + rear_left - rear_right) * share / lever_m / degree};
}

Wheels rpm_of(const Twist& twist) {
  const double x = twist.x_m_s / rim_m_s_per_rpm;
  const double y = twist.y_m_s / rim_m_s_per_rpm;
  const double z = twist.z_deg_s * degree * lever_m / rim_m_s_per_rpm;
  return {x + y + z, x - y - z, x - y + z, x + y - z};
}

void Chassis::drive(const Twist& twist) {
  wanted = twist;
  goal_.reset();
}

void Chassis::move_by(double x, double y, double z, double speed_m_s, double speed_deg_s) {
  const double cosine = std::cos(yaw_deg * degree);
  const double sine = std::sin(yaw_deg * degree);
  goal_ = {x_m + x * cosine - y * sine, y_m + x * sine + y * cosine, yaw_deg + z, speed_m_s,
           speed_deg_s};
}

void Chassis::steer_to_goal(double lag_s) {
  const double gain_per_s = 0.24 / (wheel_lag_s + lag_s);  // it does not overshoot
  const double distance_m = std::hypot(goal_->x_m - x_m, goal_->y_m - y_m);
  const double turn_deg = goal_->yaw_deg - yaw_deg;
  if (distance_m < 0.002 && std::abs(turn_deg) < 0.1) {
    drive({});
    return;
  }
  const double speed = std::min(goal_->speed_m_s, gain_per_s * distance_m);
  const double bearing = std::atan2(goal_->y_m - y_m, goal_->x_m - x_m) - yaw_deg * degree;
  wanted = {speed * std::cos(bearing), speed * std::sin(bearing),
            std::clamp(gain_per_s * turn_deg, -goal_->speed_deg_s, goal_->speed_deg_s)};
}

void Chassis::step(double seconds, const Drives& drives) {
  if (goal_) steer_to_goal(drives.lag_s);
  for (const auto part : {&Twist::x_m_s, &Twist::y_m_s, &Twist::z_deg_s}) {
    driven_.*part = drives.follow(driven_.*part, wanted.*part, seconds);
    double& speed = actual.*part;
    speed += (driven_.*part - speed) * (1 - std::exp(-seconds / wheel_lag_s));
    if (stuck || drives.blocked || std::abs(speed) < 1e-9) speed = 0;
  }
  travelled_x_m += actual.x_m_s * seconds;
  travelled_y_m += actual.y_m_s * seconds;
  const double heading = (yaw_deg + actual.z_deg_s * seconds / 2) * degree;
  x_m += (actual.x_m_s * std::cos(heading) - actual.y_m_s * std::sin(heading)) * seconds;
  y_m += (actual.x_m_s * std::sin(heading) + actual.y_m_s * std::cos(heading)) * seconds;
  yaw_deg += actual.z_deg_s * seconds;
}

void Body::step(double seconds) {
  chassis.step(seconds, drives);
  gimbal_yaw.step(seconds, drives, gimbal_is_stabilised ? chassis.actual.z_deg_s * seconds : 0);
  for (Motor* motor : {&gimbal_pitch, &arm_x, &arm_y, &gripper}) motor->step(seconds, drives);
  for (Motor& servo : servos) {
    if (servo.goal) {
      servo.step(seconds, drives);
    } else {  // spinning freely
      servo.actual_speed = drives.follow(servo.actual_speed, servo.speed, seconds);
      servo.position = std::remainder(servo.position + servo.actual_speed * seconds, 360);
    }
  }
}

std::vector<support::TrueJoint> Body::true_joints() const {
  const auto joint = [](std::string_view name, const Motor& motor, double unit) {
    return support::TrueJoint{name, motor.position * unit, motor.actual_speed * unit};
  };
  const Twist& twist = chassis.actual;
  const double mount_deg_s = gimbal_is_stabilised ? twist.z_deg_s : 0;
  return {{"forward", chassis.travelled_x_m, twist.x_m_s},
          {"left", -chassis.travelled_y_m, -twist.y_m_s},
          {"turn", -chassis.yaw_deg * degree, -twist.z_deg_s * degree},
          {"gimbal_yaw", -gimbal_yaw.position * degree,
           (mount_deg_s - gimbal_yaw.actual_speed) * degree},
          joint("gimbal_pitch", gimbal_pitch, -degree),
          joint("arm_x", arm_x, 0.001),
          joint("arm_z", arm_y, 0.001),
          joint("servo_1", servos[0], degree),
          joint("servo_2", servos[1], degree),
          joint("servo_3", servos[2], degree)};
}

support::PlanarPose Body::true_pose() const {
  return {chassis.x_m, -chassis.y_m, support::wrap_angle(-chassis.yaw_deg * degree)};
}

}  // namespace tactus::robomaster::sim
