#pragma once

#include <optional>

#include "model.hpp"

namespace tactus::miro {

/// The robot reports the base's speeds and the neck's angles. This works out the other half of
/// each.
class Odometer {
 public:
  /// A motion outlives a silence of up to `link_timeout`, so the travel in one must be counted.
  explicit Odometer(Clock::duration link_timeout = {}) : link_timeout_(link_timeout) {}

  void observe(const Sensors& sensors);

  const support::PlanarPose& pose() const { return pose_; }
  const support::PlanarTravel& travel() const { return travel_; }
  const NeckAngles& neck_rad_s() const { return neck_rad_s_; }

 private:
  Clock::duration link_timeout_;
  std::optional<Sensors> last_;
  support::PlanarPose pose_;
  support::PlanarTravel travel_;
  NeckAngles neck_rad_s_{};
};

}  // namespace tactus::miro
