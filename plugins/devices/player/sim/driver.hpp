// The stock drivers that the simulator can imitate, faults and all.
#pragma once

#include <array>
#include <string_view>

namespace tactus::player::sim {

struct Driver {
  std::string_view name;
  double state_period_s = 0.02;
  double command_period_s = 0;
  double command_timeout_s = 0;  // zero: none
  double wheel_step_m_s = 0;     // wheel speeds are rounded down to this
  double turn_gain = 1;
  bool reports_speeds = true;
  bool answers_power = true;
  bool answers_reset = true;
  bool obeys_reset = true;
  bool ignores_goal_speeds = false;
  bool ignores_repeated_goal = false;
  bool powers_on_at_close = false;  // in 3.x
  bool is_segway = false;           // whose faults depend on the version and the interface
};

inline constexpr std::array<Driver, 11> drivers{{
    {.name = "tactus-sim"},
    {.name = "create",
     .state_period_s = 0.2,
     .turn_gain = 2,
     .reports_speeds = false,
     .answers_reset = false},
    {.name = "deadstop", .command_timeout_s = 0.5},
    {.name = "differential", .answers_power = false},
    {.name = "p2os",
     .state_period_s = 0.1,
     .command_period_s = 0.2,
     .wheel_step_m_s = 0.02,
     .powers_on_at_close = true},
    {.name = "reb", .answers_power = false},
    {.name = "roomba",
     .state_period_s = 0.2,
     .turn_gain = 2,
     .reports_speeds = false,
     .answers_reset = false},
    {.name = "segwayrmp", .command_timeout_s = 0.4, .is_segway = true},
    {.name = "segwayrmp400", .command_timeout_s = 0.4, .is_segway = true},
    {.name = "stage", .state_period_s = 0.1, .obeys_reset = false, .ignores_goal_speeds = true},
    {.name = "vfh", .state_period_s = 0.1, .ignores_repeated_goal = true},
}};

}  // namespace tactus::player::sim
