// The logic of moving a MiRo. None of it does I/O or reads a clock.
#pragma once

#include <optional>
#include <string_view>

#include "model.hpp"

namespace tactus::miro {

/// Slows both axes by one factor, which keeps the path, until neither wheel is too fast.
BaseVelocity within_wheel_limit(BaseVelocity wanted);

/// The robot reports the base's speeds and the neck's angles. This works out the other half of
/// each.
class Odometer {
 public:
  void observe(const Sensors& sensors);

  const support::PlanarPose& pose() const { return pose_; }
  const support::PlanarTravel& travel() const { return travel_; }
  const NeckAngles& neck_rad_s() const { return neck_rad_s_; }

 private:
  std::optional<Sensors> last_;
  support::PlanarPose pose_;
  support::PlanarTravel travel_;
  NeckAngles neck_rad_s_{};
};

/// One body_move: the body module is turned on, one message starts the move, and the rest continue
/// it until the robot's under-way bit has risen and fallen.
class BodyMove {
 public:
  /// Whether the robot counts itself as there already, and so might never raise the bit.
  static bool is_negligible(const support::PlanarPose& goal);

  explicit BodyMove(Clock::time_point now) : since_(now) {}

  /// What the next message should say; MoveStep::none once the move is over.
  MoveStep next_step(Clock::time_point now, bool body_module_on, bool under_way);
  /// Empty unless it failed.
  std::string_view failure() const { return failure_; }

 private:
  enum class Phase : std::uint8_t { enabling, settling, starting, moving, over };

  void enter(Phase phase, Clock::time_point now);
  MoveStep end(std::string_view failure = {});

  Phase phase_ = Phase::enabling;
  Clock::time_point since_;
  std::string_view failure_;
};

}  // namespace tactus::miro
