#pragma once

#include <memory>

#include "core/motion/path.hpp"
#include "core/motion/servos.hpp"

namespace tactus::core {

/// A timed path to rest at a goal, with all joints arriving together. From rest it is a straight
/// line in joint space. Ruckig works out the profiles.
class PointToPoint final : public Path {
 public:
  struct Goal {
    JointSet joints;
    JointValues position{};
    JointValues speed{};  // above zero, and within the limits
    double acceleration_share = 1;

    bool operator==(const Goal&) const = default;
  };

  explicit PointToPoint(std::size_t joint_count);
  PointToPoint(const PointToPoint&) = delete;
  PointToPoint& operator=(const PointToPoint&) = delete;
  ~PointToPoint();

  /// From the servos' references, for a clock that should run at `rate`. False if there is no plan.
  bool plan(const Servos& servos, const Goal& goal, double rate) noexcept;

  /// For the clock to start with. It is higher than was asked if the robot must brake hard.
  double first_rate() const noexcept { return first_rate_; }
  /// At which it keeps to the goal's speeds.
  double top_rate() const noexcept { return top_rate_; }
  double duration_s() const noexcept { return duration_s_; }
  void sample(double time_s, std::span<double> position) const noexcept override;

 private:
  struct Leg;

  Goal fast_enough(const Servos& servos, Goal goal) noexcept;
  bool plan_from_rest(const Servos& servos, const Goal& goal) noexcept;
  bool plan_in_motion(const Servos& servos, const Goal& goal) noexcept;

  std::vector<Leg> legs_;
  bool straight_ = false;  // then every joint follows the first leg's profile, scaled
  double first_rate_ = 1;
  double top_rate_ = 1;
  double duration_s_ = 0;
};

}  // namespace tactus::core
