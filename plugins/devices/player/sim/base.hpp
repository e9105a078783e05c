// The simulated robot. It has no watchdog: the last command stays in force until the next.
#pragma once

#include "motion.hpp"

namespace tactus::player::sim {

class Base {
 public:
  /// The robot stalls rather than pass x = wall_x_m.
  explicit Base(double wall_x_m) : wall_x_m_(wall_x_m) {}

  void obey(const Command& command) { command_ = command; }
  void switch_power(bool on) { is_powered_ = on; }
  void reset_odometry();
  void advance(double elapsed_s);
  const State& state() const { return state_; }

 private:
  Axes speed_towards_pose(double elapsed_s) const;

  double wall_x_m_;
  Command command_;
  State state_;
  bool is_powered_ = false;
};

}  // namespace tactus::player::sim
