#include "sim/robot.hpp"

#include <algorithm>
#include <cmath>

namespace tactus::miro {

Robot::Robot(SimulatorOptions options)
    : options_(std::move(options)), body_(options_.imperfections) {
  for (std::size_t i = 0; i < neck_.size(); ++i) {
    neck_[i].angle_rad = neck_joints[i].home_deg * support::radians_per_degree;
  }
}

void Robot::take(const platform_control& control) {
  control_ = control;
  controlled_at_s_ = time_s_;
  for (std::size_t i = 0; i < neck_.size(); ++i) {
    constexpr double full_speed_rad_s = 6;
    const double speed = control.body_config_speed[i + 1];
    if (speed == 0) continue;  // the last goal stays in force
    neck_[i].goal_rad = neck_joints[i].clamp(control.body_config[i + 1]);
    neck_[i].top_speed_rad_s = speed > 0 ? std::min(speed, full_speed_rad_s) : full_speed_rad_s;
  }
  if ((control.body_move_flags & move_continue) == 0) {
    move_.reset();
  } else if ((control.body_move_flags & move_start) != 0 && body_module_on_) {
    const geometry_msgs::Pose2D& step = control.body_move;
    move_ = Move{support::advance(pose_, {step.x / 1000, step.y / 1000, 0}), time_s_ + 10};
    move_->goal.yaw_rad += step.theta;
  }
}

void Robot::take(const core_config& config) {
  // Like the robot, it ignores this unless control messages are flowing.
  if ((config.msg_flags & core_config::FLAG_UPDATE_SIGNALS) == 0 || silence_s() > 1) return;
  body_module_on_ = (config.P2U_W_body_signals & body_module) != 0;
  cliff_reflex_on_ = (config.P2L_W_signals & cliff_reflex) != 0;
}

void Robot::step(double elapsed_s) {
  time_s_ += elapsed_s;
  const bool expired = options_.wheel_timeout_s > 0 && silence_s() > options_.wheel_timeout_s;
  if (move_ && (expired || !body_module_on_ || time_s_ > move_->deadline_s)) move_.reset();
  const Speeds wanted = expired ? Speeds{} : wheel_speeds();
  body_.blocked = support::is_blocked(options_.imperfections);
  stalled_ = body_.blocked && (wanted.forward_mm_s != 0 || wanted.turn_rad_s != 0);
  speeds_ = {body_.follow(speeds_.forward_mm_s, wanted.forward_mm_s, elapsed_s),
             body_.follow(speeds_.turn_rad_s, wanted.turn_rad_s, elapsed_s)};
  const support::PlanarTravel step{.forward_m = speeds_.forward_mm_s / 1000 * elapsed_s,
                                   .turn_rad = speeds_.turn_rad_s * elapsed_s};
  pose_ = support::advance(pose_, step);
  travel_ += step;
  for (NeckServo& servo : neck_) {
    servo.speed_rad_s =
        body_.approach(servo.goal_rad - servo.angle_rad, servo.top_speed_rad_s, elapsed_s);
    servo.angle_rad += servo.speed_rad_s * elapsed_s;
  }
}

platform_sensors Robot::sensors() {
  platform_sensors message;
  message.time_usec = clock_us();
  message.battery_voltage = 5.2F;
  message.temperature.temperature = 25;
  message.accel_head.linear_acceleration.z = 9.81;
  message.accel_body.linear_acceleration.z = 9.81;
  message.odometry.twist.twist.linear.x = speeds_.forward_mm_s;
  message.odometry.twist.twist.angular.z = speeds_.turn_rad_s;
  message.joint_state.position = {tilt_rad};
  for (const NeckServo& servo : neck_) {
    message.joint_state.position.push_back(servo.angle_rad + body_.noise());
  }
  message.eyelid_closure = control_.eyelid_closure;
  message.light.fill(128);
  message.cliff.fill(at_cliff() ? 0 : 15);
  return message;
}

platform_state Robot::state() const {
  platform_state message;
  message.time_usec = clock_us();
  message.P1_R_signals = stalled_ ? stall_detected : 0;
  message.P2U_R_signals = move_ ? move_under_way : 0;
  return message;
}

void Robot::tell_truth(support::TruthFile& file) const {
  std::vector<support::TrueJoint> joints{
      {"forward", travel_.forward_m, speeds_.forward_mm_s / 1000},
      {"turn", travel_.turn_rad, speeds_.turn_rad_s}};
  for (std::size_t i = 0; i < neck_.size(); ++i) {
    joints.push_back({neck_joints[i].name, neck_[i].angle_rad, neck_[i].speed_rad_s});
  }
  file.write(support::steady_now_s(), joints, pose_);
}

/// It wraps three seconds after the start, so that every run meets the wrap.
std::int32_t Robot::clock_us() const {
  return static_cast<std::int32_t>((std::llround((time_s_ - 3) * 1e6) + clock_wrap_us) %
                                   clock_wrap_us);
}

Robot::Speeds Robot::wheel_speeds() {
  const Speeds wanted =
      move_ ? steer(*move_) : Speeds{control_.body_vel.linear.x, control_.body_vel.angular.z};
  if (!std::isfinite(wanted.forward_mm_s + wanted.turn_rad_s)) return {};
  // Each wheel saturates alone, which bends the path of a client that asks too much.
  const double left = std::clamp(wanted.forward_mm_s - 82 * wanted.turn_rad_s, -400.0, 400.0);
  const double right = std::clamp(wanted.forward_mm_s + 82 * wanted.turn_rad_s, -400.0, 400.0);
  if (cliff_reflex_on_ && at_cliff() && left + right > 0) return {};
  return {(left + right) / 2, (right - left) / 164};
}

/// Faces the goal, drives there, and turns to its heading.
Robot::Speeds Robot::steer(Move& move) {
  constexpr double gain_per_s = 2;  // low enough for wheels that lag
  const double dx_mm = (move.goal.x_m - pose_.x_m) * 1000;
  const double dy_mm = (move.goal.y_m - pose_.y_m) * 1000;
  const double distance_mm = std::hypot(dx_mm, dy_mm);
  move.there = move.there || distance_mm < 8;
  const double heading_rad = move.there ? move.goal.yaw_rad : std::atan2(dy_mm, dx_mm);
  const double error_rad = support::wrap_angle(heading_rad - pose_.yaw_rad);
  // Wheels that lag would otherwise coast through the goal.
  if (move.there && std::abs(error_rad) < 0.02 && std::abs(speeds_.turn_rad_s) < 0.1) {
    move_.reset();
    return {};
  }
  const bool drives = !move.there && std::abs(error_rad) < 0.2;
  return {drives ? std::clamp(gain_per_s * distance_mm, 50.0, 350.0) : 0,
          std::clamp(2 * gain_per_s * error_rad, -2.0, 2.0)};
}

}  // namespace tactus::miro
