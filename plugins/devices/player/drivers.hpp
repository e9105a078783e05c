// What is known of Player's stock drivers, by the name that the server gives. A fault that shows in
// a driver's behaviour is not listed here: it is handled whatever the name.
#pragma once

#include <string>
#include <string_view>

#include "settings.hpp"
#include "wire.hpp"

namespace tactus::player {

struct Quirks {
  /// Why it cannot be driven like this, and the setting that works. Empty if it can.
  std::string refusal;
  /// The same for go_to_pose alone.
  std::string goal_refusal;
  /// What to change when an odometry reset has no effect.
  std::string reset_advice;
  /// Its turn rate over the one that it is sent.
  double turn_gain = 1;
  bool misreports_turn_rate = false;
  bool ignores_repeated_goal = false;
  /// It switches the motors on when its last client leaves, and off at the next message.
  bool powers_on_at_close = false;
};

/// Of that driver and of Settings::base_driver behind it.
Quirks quirks_of(std::string_view driver, Dialect dialect, Address device,
                 const Settings& settings);

}  // namespace tactus::player
