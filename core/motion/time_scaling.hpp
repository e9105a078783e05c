// Slows a spline just where it would exceed a limit. The path is unchanged, and so is the timing of
// a spline that is already legal. Not for the loop thread.
#pragma once

#include "core/motion/spline.hpp"
#include "core/motion/timing.hpp"

namespace tactus::core {

struct TimingRules {
  std::vector<Limits> limits;
  std::span<const SharedLimit> shared_limits;
  double rate = 1;      // at which to run the spline where the limits allow
  double top_rate = 1;  // above `rate`: lost time is made up at up to this, except in a dwell
  bool from_rest = false;
  bool to_rest = true;
};

/// The limit that a spline, at its own rate, exceeds by most.
struct Bottleneck {
  enum class Kind : std::uint8_t { none, velocity, acceleration, jerk, shared_limit };

  Kind kind = Kind::none;
  std::size_t joint = 0;
  double rate = unlimited;  // the highest that it allows
};

/// A short stretch of one segment.
struct GridCell {
  std::size_t segment;
  double begin_s;  // in the spline's time
  double end_s;
  double top_rate;  // that the limits would allow there, held steadily
  bool dwells;
};

class TimeScaling {
 public:
  TimeScaling(const Spline& spline, const TimingRules& rules);

  const Spline& spline() const { return spline_; }
  const std::vector<GridCell>& grid() const { return grid_; }
  const Bottleneck& bottleneck() const { return bottleneck_; }

  /// The quickest timing within the velocity and acceleration limits. For `linger_s` around each
  /// slow point, it stays as slow.
  Timing quickest(const TimingRules& rules, double linger_s = 0) const;

 private:
  void survey(GridCell& cell, const TimingRules& rules);
  std::vector<double> top_rates(const TimingRules& rules, double linger_s) const;

  const Spline& spline_;
  std::vector<GridCell> grid_;
  Bottleneck bottleneck_;
};

}  // namespace tactus::core
