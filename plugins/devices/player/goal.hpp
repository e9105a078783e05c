// The action go_to_pose. The driver steers and never says how it fares, so we judge by the state.
#pragma once

#include <tactus/description.hpp>

#include <optional>
#include <string>

#include "settings.hpp"
#include "wire.hpp"

namespace tactus::player {

class Goal {
 public:
  static Action action(const Settings& settings);

  Goal(const Value& arguments, const Axes& max_speed, const State& start, Clock::time_point now);

  Command command(Dialect dialect) const;
  bool is_reached(const State& state) const;
  /// Why to give up, if there is a reason.
  std::optional<std::string> check(const State& state, Clock::time_point now);

 private:
  Axes pose_;
  std::array<bool, 6> is_judged_{true, true};  // x, y and whatever else was given
  Axes max_speed_;
  double tolerance_m_;
  double tolerance_rad_;
  Seconds timeout_;
  Clock::time_point started_;
  Axes resting_pose_;
  Clock::time_point resting_since_;
};

}  // namespace tactus::player
