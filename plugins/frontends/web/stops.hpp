// The engine voids a command that a stop overtakes, but only once it has the command. Until then,
// while the command is uploaded, parsed or held, this count does the same.
#pragma once

#include <tactus/frontend.hpp>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <variant>
#include <vector>

namespace tactus::web {

/// For any thread.
class Stops {
 public:
  explicit Stops(const Engine& engine) : engine_(engine), robots_(engine.robots().size()) {}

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

  /// A speed setting that this frontend is about to submit. Keep what is returned until its
  /// completion: only then does the state show it.
  std::shared_ptr<const double> add_setting(std::size_t robot, const Command& command) {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<const double> ratio;
    if (const auto* set = std::get_if<command::SetSpeedOverride>(&command))
      robots_.at(robot).speed_override = ratio = std::make_shared<double>(set->ratio);
    if (const auto* set = std::get_if<command::SetSpeedRatio>(&command))
      robots_.at(robot).speed_ratio = ratio = std::make_shared<double>(set->ratio);
    return ratio;
  }

  /// Whether it lowers a speed setting. Losing it to a stop would make later motions too fast.
  bool slows(std::size_t robot, const Command& command) const {
    std::unique_lock lock(mutex_);
    const auto speed_override = robots_.at(robot).speed_override.lock();
    const auto speed_ratio = robots_[robot].speed_ratio.lock();
    lock.unlock();
    if (const auto* set = std::get_if<command::SetSpeedOverride>(&command))
      return set->ratio < (speed_override ? *speed_override : engine_.state(robot).speed_override);
    if (const auto* set = std::get_if<command::SetSpeedRatio>(&command))
      return set->ratio < (speed_ratio ? *speed_ratio : engine_.state(robot).speed_ratio);
    const auto* set = std::get_if<command::SetOperationalMode>(&command);
    return set != nullptr && set->mode == OperationalMode::manual_reduced_speed;
  }

 private:
  struct Robot {
    std::uint64_t count = 0;
    std::int64_t own_stop_ns = 0;
    std::int64_t seen_ns = 0;
    CommandMode mode = CommandMode::halt;
    std::weak_ptr<const double> speed_override;  // while it is on its way, as for the next
    std::weak_ptr<const double> speed_ratio;
  };

  const Engine& engine_;
  mutable std::mutex mutex_;
  std::vector<Robot> robots_;
};

}  // namespace tactus::web
