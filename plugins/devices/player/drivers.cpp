#include "drivers.hpp"

#include "protocol.hpp"

namespace tactus::player {

Quirks quirks_of(std::string_view driver, Dialect dialect, Address device,
                 const Settings& settings) {
  constexpr double stage_speed_m_s = 0.4;
  constexpr double stage_turn_rate_rad_s = 1.57;
  const auto is = [&](std::string_view name) {
    return name == driver || name == settings.base_driver;
  };
  const bool is_3d = device.interface == interface::position3d;
  Quirks quirks;

  if (is("rmpposition") && is_3d && dialect == Dialect::v1_5 &&
      settings.command_angle_unit.empty()) {
    quirks.refusal =
        "the Segway driver of Player 1.5 would turn 3600 times too fast: "
        "set command_angle_unit = \"degrees\"";
  }
  if ((is("segwayrmp") || is("segwayrmp400")) && is_3d) {
    quirks.misreports_turn_rate = true;
    if (dialect == Dialect::v3) {
      quirks.refusal = "on position3d the " + std::string(driver) +
                       " driver reports its pitch as its yaw: set interface = \"position2d\"";
    }
  }
  if (is("gz_position3d") && dialect == Dialect::v1_5) {
    quirks.refusal = "the gz_position3d driver has units of its own: set interface = \"position\"";
  }
  if (is("roomba") || is("create")) quirks.turn_gain = 2;
  if (is("stage")) {
    quirks.reset_advice = "Stage needs localization \"odom\" in its world file";
    // Behind vfh, it is not Stage that steers.
    const bool steers = !is("vfh");
    if (steers && settings.max_speed[axis::yaw] < stage_turn_rate_rad_s) {
      quirks.goal_refusal =
          "the stage driver turns at up to 1.57 rad/s whatever it is asked: "
          "set max_turn_rate_rad_s = 1.6, or use move_to_pose";
    } else if (steers && settings.max_speed[axis::x] < stage_speed_m_s) {
      quirks.goal_refusal =
          "the stage driver drives at up to 0.4 m/s whatever it is asked: "
          "set max_speed_m_s = 0.4, or use move_to_pose";
    }
  }
  quirks.ignores_repeated_goal = is("vfh");
  quirks.powers_on_at_close = is("p2os") && dialect == Dialect::v3;
  return quirks;
}

}  // namespace tactus::player
