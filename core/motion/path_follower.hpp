#pragma once

#include "core/motion/path_clock.hpp"

namespace tactus::core {

/// Leads the servos along a path, and remembers that path so that a stop can stay on it.
class PathFollower {
 public:
  /// How to stop without a path.
  enum class Braking : std::uint8_t { together, each_joint };

  explicit PathFollower(Servos& servos) : servos_(servos), clock_(servos) {}

  /// The path must stay as it is until the follower has left it, or begun another.
  void begin(const Path& path, const PathClock::Start& start) noexcept;
  /// For whoever drives the servos in another way.
  void leave(Braking braking = Braking::together) noexcept { path_ = nullptr, braking_ = braking; }
  /// Drives the path's joints for one cycle, and no others.
  void advance(double wanted_rate, const Ramp& ramp = {}) noexcept;
  /// Drives every joint for one cycle of a stop. The stop is along the path, unless there is none
  /// or that would take more than twice as long as the quickest.
  void stop() noexcept;

  bool follows(const Path& path) const noexcept { return path_ == &path; }
  /// False if the limiter has had to take the set-points off the path.
  bool is_on_path() const noexcept;
  PathClock& clock() noexcept { return clock_; }
  const PathClock& clock() const noexcept { return clock_; }

 private:
  bool can_stop_on_path() noexcept;

  Servos& servos_;
  PathClock clock_;
  const Path* path_ = nullptr;
  Braking braking_ = Braking::together;
  bool stopping_ = false;
  double stop_time_left_s_ = 0;
};

}  // namespace tactus::core
