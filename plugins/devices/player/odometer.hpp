// From the poses that a base reports to the positions of its joints.
#pragma once

#include <optional>

#include "motion.hpp"

namespace tactus::player {

/// Sums the distance travelled along each body axis, and unwraps the angles. The engine steers by
/// the sum, so a jump of the odometry frame must not enter it: the robot would be driven back.
class Odometer {
 public:
  explicit Odometer(const Axes& max_speed) : max_speed_(max_speed) {}

  /// False if the pose is too far from the last to have been driven to. Then, and at an expected
  /// jump to the origin, the reported speeds stand in for the poses.
  bool observe(const State& state, Clock::time_point now, bool expects_jump = false);
  /// For a new link, whose first pose has nothing to do with the last.
  void forget_pose() { last_.reset(); }
  const Axes& travel() const { return travel_; }

 private:
  Axes max_speed_;
  Axes travel_{};
  std::optional<State> last_;
  Clock::time_point last_time_;
};

}  // namespace tactus::player
