#pragma once

#include "core/motion/bridge.hpp"
#include "core/motion/path_clock.hpp"
#include "core/motion/trajectory_cursor.hpp"

namespace tactus::core {

/// The running trajectory as one timed path, with the bridge that leads onto it and the successor
/// that it runs through into. So a stop stays on the path across both seams.
class Route final : public Path {
 public:
  explicit Route(std::size_t joint_count) : cursor_(joint_count), bridge_(joint_count) {}

  void begin(const Trajectory& trajectory) noexcept;
  /// Takes the bridge, and leaves its old one in exchange.
  void begin(const Trajectory& trajectory, Bridge& bridge) noexcept;

  /// Call it in each cycle. It gives up braking for the end at the last moment, or as soon as the
  /// robot is slow enough for the successor's start. From then on the successor cannot be left out.
  void run_into(const Trajectory& successor, PathClock& clock, double period_s) noexcept;
  /// Once the clock has passed the end: the successor becomes the running trajectory.
  void hand_over(PathClock& clock) noexcept;

  const Trajectory* successor() const noexcept { return successor_; }
  bool uses(const Trajectory* trajectory) const noexcept {
    return trajectory == trajectory_ || trajectory == successor_;
  }
  double highest_rate() const noexcept {
    return successor_ != nullptr ? std::min(1 / handover_, 1.0) : 1;
  }
  double end_s() const noexcept { return cursor_.end_s(); }
  bool is_on_bridge(double time_s) const noexcept { return time_s < bridge_end_s_; }
  TrajectoryCursor::Place place_at(double time_s) const noexcept {
    return cursor_.place_at(std::max(time_s, 0.0));
  }
  void sample(double time_s, std::span<double> position) const noexcept override;

 private:
  mutable TrajectoryCursor cursor_;
  double bridge_end_s_ = -unlimited;
  const Trajectory* trajectory_ = nullptr;
  const Trajectory* successor_ = nullptr;
  double braking_from_s_ = 0;  // never, for a trajectory that ends at rest anyway
  double handover_ = 1;        // the clock's rate on the successor, over its rate before
  Bridge bridge_;
};

}  // namespace tactus::core
