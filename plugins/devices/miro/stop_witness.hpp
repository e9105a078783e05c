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
  void observe(const Sensors& sensors, const NeckAngles& neck_rad_s);
  /// For Measurement::acknowledged_ns.
  std::int64_t acknowledged_ns() const { return acknowledged_ns_; }

 private:
  // A pace is the largest share of a top speed that a wheel or the neck has.
  struct Sent {
    std::int64_t issued_ns;
    Clock::time_point time;
    double pace_before;
  };

  std::deque<Sent> unconfirmed_;
  double seen_pace_ = 0;
  double commanded_wheel_pace_ = 0;
  std::int64_t acknowledged_ns_ = 1;
};

}  // namespace tactus::miro
