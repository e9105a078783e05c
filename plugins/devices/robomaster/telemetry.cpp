#include "telemetry.hpp"

#include <algorithm>
#include <utility>

namespace tactus::robomaster {

using namespace std::chrono_literals;

void VelocityEstimator::observe(double position, Clock::time_point time) {
  constexpr auto window = 150ms;
  constexpr auto bunch = 2ms;
  if (!samples_.empty() && time - samples_.back().time < bunch) {
    samples_.back().position = position;
  } else {
    samples_.push_back({position, time});
  }
  while (samples_.size() > 2 && time - samples_[1].time >= window) samples_.pop_front();
  const Sample& oldest = samples_.front();
  if (time - oldest.time >= window / 3) {
    velocity_ = (position - oldest.position) / to_seconds(time - oldest.time);
  }
}

Telemetry::Telemetry(const Settings& settings, const support::PlanarTravel& travelled)
    : joints_(joint_axes(settings)), earlier_travel_(travelled) {}

bool Telemetry::observe(const Command& row, const Value& results, Clock::time_point time) {
  // A robot that cannot reach its arm answers "0 0", where no arm can be.
  if (row.name == "arm" && results.numbers() == std::vector{0.0, 0.0}) return false;
  for (const Term& term : row.results) {
    set(*term.axis, results[term.field.name].number(), time);
    pose_is_new_ = pose_is_new_ || term.axis == Axis::x;
  }
  return true;
}

void Telemetry::observe_status(const Value& flags) {
  status_heard_ = true;
  fault_ = nullptr;
  if (flags["picked_up"].boolean()) fault_ = "the robot has been picked up";
  if (flags["rolled_over"].boolean()) fault_ = "the robot has rolled over";
}

bool Telemetry::update_travel(Clock::time_point time) {
  if (!heard_[Axis::yaw] || !std::exchange(pose_is_new_, false)) return false;
  meter_.observe({position_[Axis::x], position_[Axis::y], position_[Axis::yaw]});
  const support::PlanarTravel total = travelled();
  set(Axis::forward, total.forward_m, time);
  set(Axis::left, total.left_m, time);
  set(Axis::turn, total.turn_rad, time);
  return true;
}

bool Telemetry::complete() const {
  return status_heard_ && std::ranges::all_of(joints_, [this](Axis axis) { return heard_[axis]; });
}

Clock::time_point Telemetry::oldest_report() const {
  Clock::time_point oldest = Clock::time_point::max();
  for (const Axis axis : joints_) oldest = std::min(oldest, heard_at_[axis]);
  return oldest;
}

support::PlanarTravel Telemetry::travelled() const {
  support::PlanarTravel total = earlier_travel_;
  return total += meter_.total();
}

Measurement Telemetry::measurement() const {
  Measurement measurement;
  for (std::size_t i = 0; i < joints_.size(); ++i) {
    measurement.position[i] = position_[joints_[i]];
    measurement.velocity[i] = velocity(joints_[i]);
  }
  measurement.base_pose = {support::orientation_from(position_[Axis::roll], position_[Axis::pitch],
                                                     position_[Axis::yaw]),
                           {position_[Axis::x], position_[Axis::y], 0}};
  measurement.base_twist = {{0, 0, velocity(Axis::turn)},
                            {velocity(Axis::forward), velocity(Axis::left), 0}};
  measurement.measured_ns =
      std::chrono::nanoseconds(heard_at_[Axis::turn].time_since_epoch()).count();
  if (fault_ != nullptr) measurement.report(Status::fault, fault_);
  return measurement;
}

void Telemetry::set(Axis axis, double value, Clock::time_point time) {
  position_[axis] = value;
  heard_[axis] = true;
  heard_at_[axis] = time;
  velocity_[axis].observe(value, time);
}

}  // namespace tactus::robomaster
