#pragma once

#include <optional>

#include "motion.hpp"

namespace tactus::player {

/// Notices a robot that moves far faster than it is told to. It compares distances over the last
/// few seconds, so that neither noise nor a robot that lags can set it off.
class OverspeedWatch {
 public:
  /// Call it with each command. Gives an axis along which the robot has gone much too far.
  std::optional<std::size_t> observe(const Axes& commanded, const Axes& travel,
                                     Clock::time_point now) {
    const double elapsed_s = time_ ? Seconds(now - *time_).count() : 0;
    const Axes before = time_ ? travel_ : travel;
    const double kept = std::exp(-elapsed_s / memory_s);
    std::optional<std::size_t> found;
    for (std::size_t slot = 0; slot < travel.size(); ++slot) {
      asked_[slot] = kept * asked_[slot] + std::abs(commanded_[slot]) * elapsed_s;
      moved_[slot] = kept * moved_[slot] + travel[slot] - before[slot];
      const double allowed = factor * asked_[slot] + (is_angle(slot) ? slack.rad : slack.m);
      // An axis that was never driven moves with the ground, or the wheels' slip.
      if (asked_[slot] > 0 && std::abs(moved_[slot]) > allowed) found = slot;
    }
    commanded_ = commanded;
    travel_ = travel;
    time_ = now;
    return found;
  }

 private:
  static constexpr double memory_s = 2;
  static constexpr double factor = 1.5;
  static constexpr Distance slack{0.1, 0.2};

  Axes asked_{};
  Axes moved_{};
  Axes commanded_{};
  Axes travel_{};
  std::optional<Clock::time_point> time_;
};

}  // namespace tactus::player
