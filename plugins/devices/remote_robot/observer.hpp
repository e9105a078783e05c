// Judges the remote's states: whether they are new, how old they are, and whether the robot moves.
#pragma once

#include <tactus/blocking_device.hpp>

#include "state.hpp"

namespace tactus::remote {

class Observer {
 public:
  Observer(std::vector<Joint> joints, Seconds oldest)
      : joints_(std::move(joints)), oldest_(oldest) {}

  /// False for a state that is a repeat, or too old to steer by. Throws for a malformed one.
  bool take(State state);
  /// The last that was taken. Before the first, it is offline.
  const State& state() const { return state_; }
  Measurement measurement() const;

 private:
  Seconds age_of(const State& state);
  void complete(State& state);

  std::vector<Joint> joints_;
  Seconds oldest_;
  State state_;
  Seconds age_{};  // of state_, when it arrived
  // The two clocks differ by an unknown amount, so only a delay beyond the least can be seen.
  double least_offset_s_ = unlimited;
  Clock::time_point last_arrival_;
  std::vector<double> still_at_;
  Clock::time_point still_from_;
};

}  // namespace tactus::remote
