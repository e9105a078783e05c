#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/motion/limiter.hpp"

namespace tactus::core {

/// One joint's way to rest at a goal, from any velocity: ramp, cruise, brake.
class Trapezoid {
 public:
  Trapezoid() = default;
  Trapezoid(const JointState& start, double goal, double top_speed, double acceleration) noexcept;

  double duration_s() const noexcept { return duration_s_; }
  double position_at(double time_s) const noexcept;

 private:
  JointState start_;
  double goal_ = 0;
  double cruise_velocity_ = 0;
  double ramp_s_ = 0;
  double brake_s_ = 0;
  double duration_s_ = 0;
};

/// Moves all joints so that they arrive together; from rest, along a straight line.
class PointToPoint {
 public:
  struct Leg {
    JointState start;
    double goal = 0;
    double top_speed = 0;  // above zero
    double acceleration = 0;
  };

  explicit PointToPoint(std::size_t joint_count) : legs_(joint_count), profiles_(joint_count) {}

  /// Fill these in, then plan.
  std::span<Leg> legs() noexcept { return legs_; }
  void plan(double period_s) noexcept;

  double duration_s() const noexcept { return duration_s_; }
  void sample(double time_s, std::span<double> position) const noexcept;

 private:
  void plan_from_rest() noexcept;
  void plan_in_motion(double period_s) noexcept;

  std::vector<Leg> legs_;
  std::vector<Trapezoid> profiles_;
  double duration_s_ = 0;
};

}  // namespace tactus::core
