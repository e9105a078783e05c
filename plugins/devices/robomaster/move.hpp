// Watches a move that the robot runs by itself, since it never says that one has ended.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "commands.hpp"
#include "joint_limits.hpp"
#include "telemetry.hpp"

namespace tactus::robomaster {

class Move {
 public:
  enum class State : std::uint8_t {
    under_way,
    time_is_up,  // once, for a timed move: stop the robot, and go on watching
    finished,
    failed,
  };

  Move(Plan plan, const JointLimits& limits, const Telemetry& telemetry, Clock::duration delay,
       Clock::time_point now);

  State update(Clock::time_point now);

  const Cancel& cancel() const { return plan_.cancel; }
  /// Of a finished move. A timed one gives each joint's travel.
  Value result() const;
  /// Of a failed move: how far off it is.
  std::string complaint(Clock::time_point now) const;

 private:
  /// All from where the axis was at the start.
  struct Part {
    Axis axis;
    double goal;
    double last_position;
    double travel = 0;
    double still_at = 0;
  };

  /// For how long the robot has been seen to stand. A gap in its reports does not count.
  double observe_stillness_s();
  /// The first part that is not where it should be, or null.
  const Part* astray() const;

  Plan plan_;
  const JointLimits& limits_;
  const Telemetry& telemetry_;
  Clock::duration delay_;
  Clock::time_point started_at_;
  Clock::time_point moved_at_;
  std::vector<Part> parts_;
  double crawl_s_ = 0;  // how long the slowest part takes to show that it moves
  bool stopped_ = false;
};

}  // namespace tactus::robomaster
