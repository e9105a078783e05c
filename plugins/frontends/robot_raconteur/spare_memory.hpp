// The library unpacks a trajectory into some twenty small blocks per waypoint, and the C library
// keeps such blocks when they are freed.
#pragma once

#include <tactus/frontend.hpp>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <future>

namespace tactus::raconteur {

class SpareMemory {
 public:
  explicit SpareMemory(Engine& engine) : engine_(engine) {}

  /// From any thread, when a trajectory has been unpacked and when it has ended.
  void note_trajectory(std::size_t waypoints);

  /// With every state. After a long trajectory, gives the memory back once every robot has rested.
  void observe(const RobotState& state);

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Clock::time_point never = Clock::time_point::max();

  Engine& engine_;
  std::atomic<Clock::time_point> due_{never};
  std::future<void> giving_back_;
};

}  // namespace tactus::raconteur
