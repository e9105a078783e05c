// How the simulated MiRo moves. It works in the messages' own units: mm, mm/s and rad.
#pragma once

#include <tactus/support/imperfect_body.hpp>
#include <tactus/support/truth_file.hpp>

#include <optional>

#include "ros/protocol.hpp"
#include "sim/simulator_options.hpp"

namespace tactus::miro {

using miro_msgs::core_config;
using miro_msgs::platform_control;
using miro_msgs::platform_sensors;
using miro_msgs::platform_state;

class Robot {
 public:
  explicit Robot(SimulatorOptions options);

  void take(const platform_control& control);
  void take(const core_config& config);
  void step(double elapsed_s);

  platform_sensors sensors();
  platform_state state() const;
  void tell_truth(support::TruthFile& file) const;

 private:
  struct Speeds {
    double forward_mm_s = 0;
    double turn_rad_s = 0;
  };
  struct Move {
    support::PlanarPose goal;
    double deadline_s = 0;
    bool there = false;
  };
  struct NeckServo {
    double angle_rad = 0;
    double speed_rad_s = 0;
    double goal_rad = 0;
    double top_speed_rad_s = 0;
  };

  double silence_s() const { return time_s_ - controlled_at_s_; }
  bool at_cliff() const { return options_.cliff_at_m > 0 && pose_.x_m >= options_.cliff_at_m; }
  std::int32_t clock_us() const;
  Speeds wheel_speeds();
  Speeds steer(Move& move);

  SimulatorOptions options_;
  support::ImperfectBody body_;
  platform_control control_;
  double time_s_ = 0;
  double controlled_at_s_ = -unlimited;
  bool body_module_on_ = false;
  bool cliff_reflex_on_ = true;
  bool stalled_ = false;
  std::optional<Move> move_;
  Speeds speeds_;
  support::PlanarPose pose_;
  support::PlanarTravel travel_;
  std::array<NeckServo, neck_joints.size()> neck_{};
};

}  // namespace tactus::miro
