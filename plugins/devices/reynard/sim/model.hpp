// How Reynard moves, quirks included. In SI, on the caller's clock.
#pragma once

#include <tactus/support/imperfect_body.hpp>

#include <algorithm>
#include <initializer_list>

#include "../protocol.hpp"

namespace tactus::reynard {

class Model {
 public:
  static constexpr double step_s = 0.05;

  /// The first joint of each part that is commanded as one.
  enum Part : std::uint8_t { base = 0, arm = base_joints };

  /// A timeout that is not positive never comes.
  void drive(Part part, std::initializer_list<double> velocities, double timeout_s, double now_s) {
    std::size_t i = part;
    for (const double velocity : velocities) {
      velocity_[i] = std::clamp(velocity, -top_speeds[i], top_speeds[i]);
      stop_time_s_[i++] = timeout_s > 0 ? now_s + timeout_s : unlimited;
    }
  }

  void jump(Part part, std::initializer_list<double> positions) {
    if (!body.can_move()) return;
    std::size_t i = part;
    for (const double position : positions) {
      position_[i] = std::clamp(position, lower_limits[i], upper_limits[i]);
      actual_velocity_[i] = 0;
      velocity_[i++] = 0;
    }
  }

  /// Moves by one step, however late that is, and only then looks at the timeouts.
  void step(double now_s) {
    for (std::size_t i = 0; i < all_joints; ++i) {
      double& actual = actual_velocity_[i];
      actual = body.follow(actual, velocity_[i], step_s);
      const double wanted = position_[i] + actual * step_s;
      position_[i] = std::clamp(wanted, lower_limits[i], upper_limits[i]);
      if (position_[i] != wanted) actual = 0;
      if (now_s > stop_time_s_[i]) velocity_[i] = 0;
    }
  }

  const Joints& position() const { return position_; }
  /// The command, even against a limit.
  const Joints& velocity() const { return velocity_; }
  const Joints& actual_velocity() const { return actual_velocity_; }

  Joints noisy_position() {
    Joints reading = position_;
    for (double& position : reading) position += body.noise();
    return reading;
  }

  support::ImperfectBody body;

 private:
  Joints position_{};
  Joints velocity_{};
  Joints actual_velocity_{};
  Joints stop_time_s_{};
};

}  // namespace tactus::reynard
