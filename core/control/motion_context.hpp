#pragma once

#include <optional>

#include "core/control/diagnostic.hpp"
#include "core/control/policy.hpp"
#include "core/motion/path_follower.hpp"

namespace tactus::core {

/// Each kind of motion has a step(). It either drives every servo for one cycle and returns
/// nothing, or drives none and returns how the motion ended.
using Ending = std::optional<Diagnostic>;

/// What all the kinds of motion of one robot work with.
struct MotionContext {
  MotionContext(const Description& description, const Policy& its_policy)
      : robot(description),
        policy(its_policy),
        servos(description, its_policy.operational_mode, its_policy.period_s()),
        follower(servos) {}
  MotionContext(const MotionContext&) = delete;
  MotionContext& operator=(const MotionContext&) = delete;

  /// The share of its speed at which a motion should run now.
  double pace() const noexcept { return speed_override * tracking_pace; }

  const Description& robot;
  const Policy& policy;
  Servos servos;
  PathFollower follower;
  std::int64_t now_ns = 0;
  double feedback_age_s = 0;
  double feedback_silence_s = 0;  // since a new measurement came
  double unconfirmed_s = 0;       // since the newest set-point known to have reached the robot
  Pose base_pose = identity_pose;
  const double* measured_effort = nullptr;
  double speed_override = 1;
  double tracking_pace = 1;       // below 1 while the plan waits for the robot
  std::size_t planning_work = 0;  // so far, in units of about 2 µs
};

}  // namespace tactus::core
