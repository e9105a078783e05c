// The simulated robot and its driver. With most drivers the last command stays in force until the
// next.
#pragma once

#include <tactus/support/imperfect_body.hpp>
#include <tactus/support/truth_file.hpp>

#include <optional>

#include "driver.hpp"
#include "motion.hpp"

namespace tactus::player::sim {

class Base {
 public:
  /// The robot stalls rather than pass x = wall_x_m.
  Base(const Driver& driver, const support::Imperfections& imperfections, double wall_x_m);

  void obey(const Command& command);
  void switch_power(bool on) { is_powered_ = on; }
  void reset_odometry();
  void advance(double elapsed_s);
  /// As the driver reports it.
  State state();
  void write_truth(double now_s);

 private:
  Axes wanted_speed(double elapsed_s) const;
  Axes speed_towards_pose(double elapsed_s) const;

  Driver driver_;
  support::Imperfections imperfections_;
  support::ImperfectBody body_;
  support::TruthFile truth_;
  double wall_x_m_;
  Command newest_command_;
  Command command_;
  std::optional<std::array<long, 3>> last_goal_;  // in mm and degrees
  double since_command_s_ = 0;
  double since_uptake_s_ = 0;
  State state_;
  Axes true_pose_{};
  Axes travel_{};
  bool is_powered_ = false;
};

}  // namespace tactus::player::sim
