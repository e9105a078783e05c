// How the simulated robot moves. All in the robot's own terms, sharing nothing with the plugin:
// x forward, y right, angles in degrees and clockwise from above, the arm in millimetres.
#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace tactus::robomaster::sim {

/// An axis that runs at a speed, or to a goal at that speed.
struct Motor {
  double position = 0;
  double lower = -180;
  double upper = 180;
  double speed = 0;
  std::optional<double> goal{};

  void run(double new_speed);
  void go_to(double new_goal, double top_speed);
  void step(double seconds);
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
  void step(double seconds);

  double x_m = 0;
  double y_m = 0;
  double yaw_deg = 0;  // not wrapped
  Twist wanted;
  Twist actual;
  bool stuck = false;

 private:
  struct Goal {
    double x_m, y_m, yaw_deg, speed_m_s, speed_deg_s;
  };

  void steer_to_goal();

  std::optional<Goal> goal_;
};

struct Body {
  Chassis chassis;
  Motor gimbal_pitch{0, -25, 35};
  Motor gimbal_yaw{0, -250, 250};
  Motor arm_x{91, 70, 220};
  Motor arm_y{41, -20, 150};
  Motor gripper{1, 0, 1};  // 1 is open
  std::array<Motor, 3> servos{};

  void step(double seconds);
};

}  // namespace tactus::robomaster::sim
