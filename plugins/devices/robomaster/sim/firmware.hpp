// What the simulated robot does with each command, and what it pushes.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "body.hpp"
#include "options.hpp"
#include "words.hpp"

namespace tactus::robomaster::sim {

class Firmware {
 public:
  explicit Firmware(const Options& options);
  Firmware(const Firmware&) = delete;
  Firmware& operator=(const Firmware&) = delete;

  bool knows(const Words& request) const { return verbs_.contains(request.verb()); }
  /// Runs a request that it knows, and returns the reply.
  std::string run(const Words& request);
  /// Whether the last request holds the queue, and its own reply, until its move ends.
  bool is_blocked() const { return blocked_while_ && blocked_while_(); }

  void enter_sdk_mode();
  void leave_sdk_mode();
  bool in_sdk_mode() const { return in_sdk_mode_; }

  void step(double seconds);
  /// The datagrams of the next tick of the sample clock.
  std::vector<std::string> pushes();
  /// The truth, as JSON in the robot's own units.
  std::string state() const;

  Body body;
  bool picked_up = false;
  bool rolled_over = false;
  std::optional<int> gripper_code;  // reported whatever the gripper does

 private:
  using Verb = std::function<std::string(const Words&)>;

  void on(const std::string& verb, const std::function<void(const Words&)>& effect);
  void add_chassis();
  void add_gimbal();
  void add_arm_and_servos();
  void add_accessories();
  void add_camera();

  void drive_at_speed(const Words& request);
  void set_pushes(const Words& request, const std::string& object);
  void set_switch(const std::string& name, bool switched_on);
  void block_if_asked(const Words& request, bool by_default, std::function<bool()> moving);
  bool lacks(const std::string& module) const;
  bool is_on(const std::string& name) const { return switches_.contains(name); }

  double blurred(double value, double unit_in_si);
  std::string position();
  std::string attitude();
  std::string status() const;
  std::string wheel_speeds() const;
  std::string gimbal_attitude();

  const Options& options_;
  std::map<std::string, Verb> verbs_;
  std::function<bool()> blocked_while_;
  bool in_sdk_mode_ = false;
  std::string mode_ = "chassis_lead";
  std::set<std::string> switches_;
  std::map<std::string, int> push_hz_;
  double origin_x_m_ = 0;
  double origin_y_m_ = 0;
  double origin_yaw_deg_ = 0;
  double battery_percent_ = 87;
  int beads_ = 1;
  int sensitivity_ = 5;
  int shots_ = 0;
  double pwm_percent_ = 7.5;  // of the output that was set last
  std::uint64_t tick_ = 0;
};

}  // namespace tactus::robomaster::sim
