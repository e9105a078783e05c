// From what the robot reports to the engine's measurement.
#pragma once

#include <tactus/blocking_device.hpp>
#include <tactus/support/odometry.hpp>

#include <deque>
#include <vector>

#include "commands.hpp"
#include "joints.hpp"

namespace tactus::robomaster {

/// No push carries a velocity or a time, so this is the slope over the last stretch of arrivals.
/// The stretch is long enough to smooth both whole millimetres and datagrams that come in bunches.
class VelocityEstimator {
 public:
  void observe(double position, Clock::time_point time);
  double velocity() const { return velocity_; }

 private:
  struct Sample {
    double position;
    Clock::time_point time;
  };

  std::deque<Sample> samples_;
  double velocity_ = 0;
};

class Telemetry {
 public:
  /// Travel carries over from an earlier connection, though the robot's odometry starts anew.
  Telemetry(const Settings& settings, const support::PlanarTravel& travelled);

  /// Takes the decoded results of a feedback row. False if they are no measurement.
  bool observe(const Command& row, const Value& results, Clock::time_point time);
  /// Takes the decoded flags of the chassis status.
  void observe_status(const Value& flags);
  /// After each datagram, since position and attitude make one pose. True if the pose was new.
  bool update_travel(Clock::time_point time);

  /// Whether every joint, and the status, has been heard of.
  bool complete() const;
  const AxisValues& position() const { return position_; }
  double velocity(Axis axis) const { return velocity_[axis].velocity(); }
  Clock::time_point heard_at(Axis axis) const { return heard_at_[axis]; }
  /// When the joint that has been silent for longest was last heard of.
  Clock::time_point oldest_report() const;
  support::PlanarTravel travelled() const;
  Measurement measurement() const;

 private:
  void set(Axis axis, double value, Clock::time_point time);

  std::vector<Axis> joints_;
  support::PlanarTravel earlier_travel_;
  support::TravelMeter meter_;
  AxisValues position_;
  PerAxis<bool> heard_;
  PerAxis<Clock::time_point> heard_at_;
  PerAxis<VelocityEstimator> velocity_;
  bool pose_is_new_ = false;
  bool status_heard_ = false;
  const char* fault_ = nullptr;
};

}  // namespace tactus::robomaster
