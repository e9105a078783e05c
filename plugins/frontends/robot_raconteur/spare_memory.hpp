// The library unpacks a trajectory into some twenty small blocks per waypoint, and the C library
// keeps such blocks when they are freed.
#pragma once

#include <tactus/frontend.hpp>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <future>
#include <vector>

namespace tactus::raconteur {

class SpareMemory {
 public:
  explicit SpareMemory(Engine& engine) : engine_(engine), moving_(engine.robots().size()) {}

  /// From any thread, when a trajectory has been unpacked and when it has ended.
  void note_trajectory(std::size_t waypoints);

  /// With every state. Gives the memory back soon after a long trajectory, once nothing moves.
  void observe(const RobotState& state);

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Clock::time_point never = Clock::time_point::max();

  Engine& engine_;
  std::atomic<Clock::time_point> due_{never};
  std::vector<bool> moving_;  // by robot
  std::future<void> giving_back_;
};

}  // namespace tactus::raconteur
