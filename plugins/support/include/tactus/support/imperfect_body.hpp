// A simulated robot's motors and encoders, on the caller's clock.
#pragma once

#include <tactus/support/dice.hpp>
#include <tactus/support/imperfections.hpp>

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <string>

namespace tactus::support {

class ImperfectBody {
 public:
  explicit ImperfectBody(const Imperfections& imperfections = {})
      : lag_s_(imperfections.lag_s),
        speed_shortfall_(imperfections.speed_shortfall),
        noise_(imperfections.noise),
        dice_(imperfections.seed, noise_stream) {}

  /// The speed, in any unit, of a motor that ran at `actual` and has since been asked for `wanted`.
  double follow(double actual, double wanted, double elapsed_s) const {
    if (blocked) return 0;
    const double reached = wanted * (1 - speed_shortfall_);
    const double rest = lag_s_ > 0 ? (actual - reached) * std::exp(-elapsed_s / lag_s_) : 0;
    return std::abs(rest) < settled ? reached : reached + rest;
  }

  /// The speed of a position servo that is `error` short of its goal, for the next `elapsed_s`.
  double approach(double error, double top_speed, double elapsed_s) const {
    if (blocked) return 0;
    const bool lags = lag_s_ > 0 && std::abs(error) > settled;
    const double step = lags ? error * (1 - std::exp(-elapsed_s / lag_s_)) : error;
    const double most = top_speed * (1 - speed_shortfall_);
    return std::clamp(step / elapsed_s, -most, most);
  }

  /// What to add to a position before reporting it, in rad or m.
  double noise() { return noise_ * (2 * dice_.fraction() - 1); }

  bool can_move() const { return !blocked && speed_shortfall_ < 1; }

  bool blocked = false;

 private:
  static constexpr std::uint32_t noise_stream = 0xffff;
  static constexpr double settled = 1e-5;  // or a motor would never quite stop

  double lag_s_;
  double speed_shortfall_;
  double noise_;
  Dice dice_;
};

/// Looks for the file `blocked_while`, which is a system call.
inline bool is_blocked(const Imperfections& imperfections) {
  const std::string& path = imperfections.blocked_while;
  return !path.empty() && access(path.c_str(), F_OK) == 0;
}

}  // namespace tactus::support
