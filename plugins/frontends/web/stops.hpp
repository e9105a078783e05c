// The engine voids a command that a stop overtakes, but only once it has the command. Until then,
// while the command is uploaded, parsed or held, this count does the same.
#pragma once

#include <tactus/frontend.hpp>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

namespace tactus::web {

/// For any thread.
class Stops {
 public:
  explicit Stops(const Engine& engine) : robots_(engine.robots().size()) {}

  /// Zero for no robot: an order without one is a stop, which nothing voids.
  std::uint64_t count(std::optional<std::size_t> robot) const {
    const std::lock_guard lock(mutex_);
    return robot ? robots_.at(*robot).count : 0;
  }

  /// A stop that this frontend is about to submit.
  void add_own(std::size_t robot, std::chrono::steady_clock::time_point now) {
    const std::lock_guard lock(mutex_);
    ++robots_.at(robot).count;
    robots_[robot].own_stop_ns = std::chrono::nanoseconds(now.time_since_epoch()).count();
  }

  /// Any other stop shows as the robot leaving a motion mode.
  void observe(const RobotState& state) {
    const std::lock_guard lock(mutex_);
    Robot& robot = robots_.at(state.robot);
    const bool has_left = robot.mode > CommandMode::halt && state.command_mode != robot.mode;
    // To count our own stop again would void the commands that were sent after it.
    if (has_left && robot.seen_ns > robot.own_stop_ns) ++robot.count;
    robot.mode = state.command_mode;
    robot.seen_ns = state.time_ns;
  }

 private:
  struct Robot {
    std::uint64_t count = 0;
    std::int64_t own_stop_ns = 0;
    std::int64_t seen_ns = 0;
    CommandMode mode = CommandMode::halt;
  };

  mutable std::mutex mutex_;
  std::vector<Robot> robots_;
};

}  // namespace tactus::web
