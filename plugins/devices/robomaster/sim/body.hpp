// How the simulated robot moves. All in the robot's own terms, sharing nothing with the plugin:
// x forward, y right, angles in degrees and clockwise from above, the arm in millimetres.
#pragma once

#include <tactus/support/imperfect_body.hpp>
#include <tactus/support/truth_file.hpp>

#include <array>
#include <optional>
#include <string_view>
#include <vector>

namespace tactus::robomaster::sim {

inline constexpr double degree = support::radians_per_degree;

/// What all motors have in common.
struct Drives : support::ImperfectBody {
  explicit Drives(const support::Imperfections& imperfections)
      : ImperfectBody(imperfections), lag_s(imperfections.lag_s) {}

  double lag_s;
};

/// An axis that runs at a speed, or to a goal at that speed.
struct Motor {
  double position = 0;
  double lower = -180;
  double upper = 180;
  double speed = 0;
  std::optional<double> goal{};
  double actual_speed = 0;

  void run(double new_speed);
  void go_to(double new_goal, double top_speed);
  /// Meanwhile its mount moves by `mount_step`, which a stabilised axis does not follow.
  void step(double seconds, const Drives& drives, double mount_step = 0);
};

struct Twist {
  double x_m_s = 0;
  double y_m_s = 0;
  double z_deg_s = 0;
};

struct Wheels {
  double& operator[](std::string_view name);

  double front_left = 0;
  double front_right = 0;
  double rear_left = 0;
  double rear_right = 0;
};

Twist twist_of(const Wheels& rpm);
Wheels rpm_of(const Twist& twist);

class Chassis {
 public:
  void drive(const Twist& twist);
  void move_by(double x, double y, double z, double speed_m_s, double speed_deg_s);
  bool is_moving_to_goal() const { return goal_.has_value(); }
  void step(double seconds, const Drives& drives);

  double x_m = 0;
  double y_m = 0;
  double yaw_deg = 0;        // not wrapped
  double travelled_x_m = 0;  // along its own axes
  double travelled_y_m = 0;
  Twist wanted;
  Twist actual;
  bool stuck = false;

 private:
  struct Goal {
    double x_m, y_m, yaw_deg, speed_m_s, speed_deg_s;
  };

  void steer_to_goal(double lag_s);

  std::optional<Goal> goal_;
  Twist driven_;
};

struct Body {
  explicit Body(const support::Imperfections& imperfections) : drives(imperfections) {}

  void step(double seconds);
  /// These two are in the engine's terms.
  std::vector<support::TrueJoint> true_joints() const;
  support::PlanarPose true_pose() const;

  Drives drives;
  Chassis chassis;
  bool gimbal_is_stabilised = false;  // it holds its heading in the world while the chassis turns
  Motor gimbal_pitch{0, -25, 35};
  Motor gimbal_yaw{0, -250, 250};
  Motor arm_x{91, 70, 220};
  Motor arm_y{41, -100, 150};
  Motor gripper{1, 0, 1};                              // 1 is open
  std::array<Motor, 3> servos{{{0.3}, {0.3}, {0.3}}};  // a servo seldom rests at exactly zero
};

}  // namespace tactus::robomaster::sim
