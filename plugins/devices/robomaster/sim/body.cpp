#include "body.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tactus::robomaster::sim {
namespace {

constexpr double degree = std::numbers::pi / 180;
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
  speed = std::copysign(top_speed, *goal - position);
}

void Motor::step(double seconds) {
  if (goal && std::abs(*goal - position) <= std::abs(speed) * seconds) {
    position = *goal;
    run(0);
  }
  position = std::clamp(position + speed * seconds, lower, upper);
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

void Chassis::steer_to_goal() {
  constexpr double gain_per_s = 6;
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

void Chassis::step(double seconds) {
  if (goal_) steer_to_goal();
  const auto follow = [&](double& speed, double wanted_speed) {
    speed += (wanted_speed - speed) * (1 - std::exp(-seconds / wheel_lag_s));
    if (stuck || std::abs(speed) < 1e-9) speed = 0;
  };
  follow(actual.x_m_s, wanted.x_m_s);
  follow(actual.y_m_s, wanted.y_m_s);
  follow(actual.z_deg_s, wanted.z_deg_s);
  const double heading = (yaw_deg + actual.z_deg_s * seconds / 2) * degree;
  x_m += (actual.x_m_s * std::cos(heading) - actual.y_m_s * std::sin(heading)) * seconds;
  y_m += (actual.x_m_s * std::sin(heading) + actual.y_m_s * std::cos(heading)) * seconds;
  yaw_deg += actual.z_deg_s * seconds;
}

void Body::step(double seconds) {
  chassis.step(seconds);
  for (Motor* motor : {&gimbal_pitch, &gimbal_yaw, &arm_x, &arm_y, &gripper}) motor->step(seconds);
  for (Motor& servo : servos) {
    if (!servo.goal) {  // spinning freely
      servo.position = std::remainder(servo.position + servo.speed * seconds, 360);
    } else {
      servo.step(seconds);
    }
  }
}

}  // namespace tactus::robomaster::sim
