#pragma once

#include "core/motion/trajectory.hpp"

namespace tactus::core {

/// Reads a trajectory cycle after cycle. It remembers the last place and the curves around it,
/// since the next question is nearly always about those.
class TrajectoryCursor {
 public:
  struct Place {
    double spline_time_s = 0;
    std::size_t waypoint = 0;  // the last at or before it
  };

  explicit TrajectoryCursor(std::size_t joint_count) : pieces_(joint_count) {}

  void begin(const Trajectory& trajectory, const Timing& timing) noexcept;
  const Timing& timing() const noexcept { return *timing_; }
  double end_s() const noexcept { return end_s_; }
  const Place& place_at(double time_s) noexcept;
  void sample(double time_s, std::span<double> position) noexcept;

 private:
  struct Stretch {
    double from_s = 0;
    double until_s = 0;

    bool holds(double time_s) const noexcept { return from_s <= time_s && time_s < until_s; }
  };

  void enter_timing_piece() noexcept;
  void enter_segment() noexcept;

  const Trajectory* trajectory_ = nullptr;
  const Timing* timing_ = nullptr;
  double end_s_ = 0;
  double time_s_ = 0;  // of the place
  Place place_;
  Stretch timing_stretch_;  // in real time
  Polynomial timing_piece_;
  Stretch segment_;  // in the spline's time
  std::vector<Polynomial> pieces_;
};

}  // namespace tactus::core
