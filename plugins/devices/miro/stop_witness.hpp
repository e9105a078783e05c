// The robot acknowledges nothing, so a stop counts as having reached it only when it is later seen
// to stand, or to go clearly slower than anything that it was told before.
#pragma once

#include <deque>

#include "model.hpp"

namespace tactus::miro {

/// On the caller's clock.
class StopWitness {
 public:
  void note_sent(std::int64_t issued_ns, const Command& command, Clock::time_point now);
  void observe(const Sensors& sensors, const NeckAngles& neck_rad_s, bool move_under_way);
  /// For Measurement::acknowledged_ns.
  std::int64_t acknowledged_ns() const { return acknowledged_ns_; }

 private:
  /// The largest share of a top speed. The neck stops at its last goal whether or not it has heard
  /// of the stop, so it cannot speak for the wheels.
  struct Pace {
    double wheels = 0;
    double neck = 0;
  };

  struct Sent {
    std::int64_t issued_ns;
    Clock::time_point time;
    Pace before;
  };

  std::deque<Sent> unconfirmed_;
  Pace seen_;
  // The last command that turned the wheels, until a later one is known to have arrived.
  double commanded_wheel_pace_ = 0;
  std::int64_t wheels_commanded_ns_ = 0;
  std::int64_t acknowledged_ns_ = 1;
};

}  // namespace tactus::miro
