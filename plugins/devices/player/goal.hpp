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

  Goal(const Value& arguments, const Axes& max_speed, const State& start, Clock::time_point now,
       Distance joint_tolerance = {});

  Command command(Dialect dialect) const;
  /// For a driver that ignores a goal equal to its last: begins with one that is slightly off.
  Command fresh_command(Dialect dialect, Clock::time_point now) const;
  bool is_reached(const State& state) const;
  /// Why to give up, and how far off the robot is, if there is a reason.
  std::optional<std::string> check(const State& state, Clock::time_point now);

 private:
  Distance distance_from(const State& state) const;
  std::optional<std::string> find_problem(const State& state, Clock::time_point now);

  Axes pose_;
  std::array<bool, 6> is_judged_{true, true};  // x, y and whatever else was given
  Axes max_speed_;
  Distance tolerance_;
  Seconds timeout_;
  Clock::time_point started_;
  Axes resting_pose_;
  Clock::time_point resting_since_;
};

}  // namespace tactus::player
