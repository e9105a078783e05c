// One sample of the remote robot's `robot_state`.
#pragma once

#include <tactus/robot_state.hpp>

#include <chrono>
#include <vector>

namespace tactus::remote {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

struct State {
  std::uint64_t seqno = 0;
  double taken_s = 0;  // on the remote's clock
  Clock::time_point arrived;
  CommandMode mode = CommandMode::invalid_state;
  std::uint64_t flags = flag::communication_failure;
  std::vector<double> position;
  std::vector<double> velocity;
  std::vector<double> effort;
  Pose first_tcp = identity_pose;
  bool moves = false;  // as the Observer judges it

  bool has_any(std::uint64_t wanted) const { return (flags & wanted) != 0; }
  bool is_offline() const { return has_any(flag::communication_failure) || position.empty(); }
  bool is_in_trouble() const { return has_any(flag::error | flag::fatal_error | flag::estop); }
  bool is_halted() const { return mode == CommandMode::halt || mode == CommandMode::invalid_state; }
  bool follows_stream() const {
    return has_any(flag::valid_position_command | flag::valid_velocity_command);
  }
};

}  // namespace tactus::remote
