#include "spare_memory.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <cerrno>

namespace tactus::raconteur {
namespace {

constexpr std::size_t long_trajectory_waypoints = 2000;
// The library and the engine let go of a trajectory a little after they have answered. Besides, a
// shorter pause is likely to be one between two motions of a program.
constexpr std::chrono::seconds quiet_time{2};

/// A robot that brakes has no owner.
bool is_in_motion(const RobotState& state) {
  const std::vector<double>& velocities = state.joint_velocity_command;
  return state.owner != 0 ||
         std::any_of(velocities.begin(), velocities.end(), [](double v) { return v != 0; });
}

bool new_pages_are_locked() {
  void* const page = mmap(nullptr, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) return false;
  const bool locked = madvise(page, 1, MADV_DONTNEED) != 0 && errno == EINVAL;
  munmap(page, 1);
  return locked;
}

// The kernel takes no locked page back, so the engine's lock is lifted meanwhile. Pages that are in
// use stay where they are, but a page fault on the loop thread would have to wait.
void give_back_memory(Engine& engine) {
  const bool locked = new_pages_are_locked();
  if (locked) munlockall();
  malloc_trim(0);
  if (locked && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) != 0) {
    engine.log(LogLevel::error, "could not lock the memory again, so cycles may be late");
  }
}

}  // namespace

void SpareMemory::note_trajectory(std::size_t waypoints) {
  if (waypoints >= long_trajectory_waypoints) due_ = Clock::now() + quiet_time;
}

void SpareMemory::observe(const RobotState& state) {
  if (due_.load() != never && is_in_motion(state)) due_ = Clock::now() + quiet_time;
  Clock::time_point due = due_;
  if (due == never || Clock::now() < due) return;
  const bool is_busy = giving_back_.valid() &&
                       giving_back_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
  if (is_busy || !due_.compare_exchange_strong(due, never)) return;
  giving_back_ = std::async(std::launch::async, [this] { give_back_memory(engine_); });
}

}  // namespace tactus::raconteur
