#pragma once

#include <optional>

#include "motion.hpp"

namespace tactus::player {

/// Decides whether the robot is at rest. Either its travel or its speed may show that, since either
/// may be noisy.
class Stillness {
 public:
  /// Only the axes with a speed limit count: a balancing base never stops pitching.
  Stillness(const Axes& max_speed, Distance tolerance)
      : max_speed_(max_speed), band_{tolerance.m / 2, tolerance.rad / 2} {}

  void observe(const Axes& travel, const Axes& speed, Clock::time_point now) {
    Axes drift{};
    Axes reach{};
    for (std::size_t slot = 0; slot < drift.size(); ++slot) {
      if (max_speed_[slot] == 0) continue;
      drift[slot] = travel[slot] - place_[slot];
      reach[slot] = speed[slot] * rest_time.count();
    }
    if (!since_ ||
        !(Distance::of(drift).is_within(band_) || Distance::of(reach).is_within(band_))) {
      place_ = travel;
      since_ = now;
    }
    is_at_rest_ = now - *since_ >= rest_time;
  }

  /// As of the last state: silence proves nothing.
  bool is_at_rest() const { return is_at_rest_; }

 private:
  static constexpr Seconds rest_time{0.4};

  Axes max_speed_;
  Distance band_;
  Axes place_{};
  std::optional<Clock::time_point> since_;
  bool is_at_rest_ = false;
};

}  // namespace tactus::player
