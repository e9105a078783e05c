// A MiRo with ideal motors. It works in the messages' own units: mm, mm/s and rad.
#include "sim/robot.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <optional>
#include <thread>

#include <ros/init.h>
#include <ros/node_handle.h>

#include "options.hpp"
#include "ros/protocol.hpp"
#include "ros/session.hpp"

namespace tactus::miro {
namespace {

using miro_msgs::core_config;
using miro_msgs::platform_control;
using miro_msgs::platform_sensors;
using miro_msgs::platform_state;
using support::wrap_angle;

class Robot {
 public:
  explicit Robot(SimulatorOptions options) : options_(std::move(options)) {
    for (std::size_t i = 0; i < neck_joints.size(); ++i) {
      neck_rad_[i] = neck_joints[i].home_deg * support::radians_per_degree;
    }
  }

  void take(const platform_control& control) {
    control_ = control;
    controlled_at_s_ = time_s_;
    if ((control.body_move_flags & move_continue) == 0) {
      move_.reset();
    } else if ((control.body_move_flags & move_start) != 0 && body_module_on_) {
      const geometry_msgs::Pose2D& step = control.body_move;
      move_ = Move{x_mm_ + step.x * std::cos(yaw_rad_) - step.y * std::sin(yaw_rad_),
                   y_mm_ + step.x * std::sin(yaw_rad_) + step.y * std::cos(yaw_rad_),
                   yaw_rad_ + step.theta, time_s_ + 10};
    }
  }

  void take(const core_config& config) {
    // Like the robot, it ignores this unless control messages are flowing.
    if ((config.msg_flags & core_config::FLAG_UPDATE_SIGNALS) == 0 || silence_s() > 1) return;
    body_module_on_ = (config.P2U_W_body_signals & body_module) != 0;
    cliff_reflex_on_ = (config.P2L_W_signals & cliff_reflex) != 0;
  }

  void step(double elapsed_s) {
    time_s_ += elapsed_s;
    const bool expired = options_.wheel_timeout_s > 0 && silence_s() > options_.wheel_timeout_s;
    if (move_ && (expired || !body_module_on_ || time_s_ > move_->deadline_s)) move_.reset();
    speeds_ = expired ? Speeds{} : wheel_speeds();
    x_mm_ += speeds_.forward_mm_s * elapsed_s * std::cos(yaw_rad_);
    y_mm_ += speeds_.forward_mm_s * elapsed_s * std::sin(yaw_rad_);
    yaw_rad_ += speeds_.turn_rad_s * elapsed_s;
    move_neck(elapsed_s);
  }

  platform_sensors sensors() const {
    platform_sensors message;
    message.time_usec = clock_us();
    message.battery_voltage = 5.2F;
    message.temperature.temperature = 25;
    message.accel_head.linear_acceleration.z = 9.81;
    message.accel_body.linear_acceleration.z = 9.81;
    message.odometry.twist.twist.linear.x = speeds_.forward_mm_s;
    message.odometry.twist.twist.angular.z = speeds_.turn_rad_s;
    message.joint_state.position = {tilt_rad, neck_rad_[0], neck_rad_[1], neck_rad_[2]};
    message.eyelid_closure = control_.eyelid_closure;
    message.light.fill(128);
    message.cliff.fill(at_cliff() ? 0 : 15);
    return message;
  }

  platform_state state() const {
    platform_state message;
    message.time_usec = clock_us();
    message.P2U_R_signals = move_ ? move_under_way : 0;
    return message;
  }

 private:
  struct Speeds {
    double forward_mm_s = 0;
    double turn_rad_s = 0;
  };
  struct Move {
    double x_mm;
    double y_mm;
    double yaw_rad;
    double deadline_s;
  };

  double silence_s() const { return time_s_ - controlled_at_s_; }
  bool at_cliff() const { return options_.cliff_at_m > 0 && x_mm_ >= options_.cliff_at_m * 1000; }

  /// It wraps three seconds after the start, so that every run meets the wrap.
  std::int32_t clock_us() const {
    return static_cast<std::int32_t>((std::llround((time_s_ - 3) * 1e6) + clock_wrap_us) %
                                     clock_wrap_us);
  }

  Speeds wheel_speeds() {
    const Speeds wanted =
        move_ ? steer() : Speeds{control_.body_vel.linear.x, control_.body_vel.angular.z};
    if (!std::isfinite(wanted.forward_mm_s + wanted.turn_rad_s)) return {};
    // Each wheel saturates alone, which bends the path of a client that asks too much.
    const double left = std::clamp(wanted.forward_mm_s - 82 * wanted.turn_rad_s, -400.0, 400.0);
    const double right = std::clamp(wanted.forward_mm_s + 82 * wanted.turn_rad_s, -400.0, 400.0);
    if (cliff_reflex_on_ && at_cliff() && left + right > 0) return {};
    return {(left + right) / 2, (right - left) / 164};
  }

  /// Faces the goal, drives there, and turns to its heading.
  Speeds steer() {
    const double distance_mm = std::hypot(move_->x_mm - x_mm_, move_->y_mm - y_mm_);
    const bool there = distance_mm < 5;
    const double bearing_rad = std::atan2(move_->y_mm - y_mm_, move_->x_mm - x_mm_);
    const double error_rad = wrap_angle((there ? move_->yaw_rad : bearing_rad) - yaw_rad_);
    if (there && std::abs(error_rad) < 0.02) {
      move_.reset();
      return {};
    }
    const bool drives = !there && std::abs(error_rad) < 0.2;
    return {drives ? std::min(6 * distance_mm, 350.0) : 0, std::clamp(6 * error_rad, -2.0, 2.0)};
  }

  void move_neck(double elapsed_s) {
    constexpr double top_speed_rad_s = 6;
    for (std::size_t i = 0; i < neck_joints.size(); ++i) {
      const double speed = control_.body_config_speed[i + 1];
      const double reach_rad = (speed >= 0 ? speed : top_speed_rad_s) * elapsed_s;
      const double error_rad = neck_joints[i].clamp(control_.body_config[i + 1]) - neck_rad_[i];
      neck_rad_[i] += std::clamp(error_rad, -reach_rad, reach_rad);
    }
  }

  SimulatorOptions options_;
  platform_control control_;
  double time_s_ = 0;
  double controlled_at_s_ = -unlimited;
  bool body_module_on_ = false;
  bool cliff_reflex_on_ = true;
  std::optional<Move> move_;
  Speeds speeds_;
  double x_mm_ = 0;
  double y_mm_ = 0;
  double yaw_rad_ = 0;
  NeckAngles neck_rad_{};
};

template <typename Message>
Topic topic(const SimulatorOptions& options, const std::string& name) {
  return {"/miro/" + options.name + "/" + name, ros::message_traits::datatype<Message>()};
}

template <typename Message>
ros::Subscriber subscribe(ros::NodeHandle& handle, const Topic& topic, Robot& robot) {
  return handle.subscribe<Message>(
      topic.name, 100,
      [&robot](const typename Message::ConstPtr& message) { robot.take(*message); }, {},
      ros::TransportHints().tcpNoDelay());
}

}  // namespace

void run_simulator(const SimulatorOptions& options) {
  join_ros({options.master_uri, simulator_node(options.name), "127.0.0.1", [](const auto& text) {
              // The master is often a moment behind, and roscpp tries again.
              if (!text.ends_with("Retrying...")) std::cerr << "tactus-sim-miro: " + text + "\n";
            }});
  const Topic control = topic<platform_control>(options, "platform/control");
  const Topic config = topic<core_config>(options, "core/config");
  const Topic sensors = topic<platform_sensors>(options, "platform/sensors");
  const Topic state = topic<platform_state>(options, "platform/state");

  Robot robot(options);
  ros::NodeHandle handle;
  const std::array subscribers{subscribe<platform_control>(handle, control, robot),
                               subscribe<core_config>(handle, config, robot)};
  const ros::Publisher sensors_out = handle.advertise<platform_sensors>(sensors.name, 10);
  const ros::Publisher state_out = handle.advertise<platform_state>(state.name, 10);
  stay_registered({sensors, state}, {control, config});

  // Time advances in whole ticks, so after a stall the robot goes on from where it was.
  for (auto next = Clock::now(); !asked_to_leave(); std::this_thread::sleep_until(next)) {
    next = std::max(next + tick, Clock::now() - 5 * tick);
    ros::spinOnce();
    robot.step(std::chrono::duration<double>(tick).count());
    sensors_out.publish(robot.sensors());
    state_out.publish(robot.state());
  }
  leave_ros();
}

}  // namespace tactus::miro
