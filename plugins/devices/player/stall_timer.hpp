#pragma once

#include <cstdint>
#include <utility>

#include "motion.hpp"

namespace tactus::player {

/// Decides when a stall has become a fault.
class StallTimer {
 public:
  /// With a timeout of zero it never does.
  explicit StallTimer(Clock::duration timeout) : timeout_(timeout) {}

  /// Some drivers report a stall until the robot has backed away, so each reset_errors grants the
  /// time anew.
  bool is_fault(bool stalled, std::uint32_t reset_count, Clock::time_point now) {
    const bool was_reset = std::exchange(reset_count_, reset_count) != reset_count;
    if (!std::exchange(stalled_, stalled) || was_reset) since_ = now;
    return stalled && timeout_ > Clock::duration::zero() && now - since_ >= timeout_;
  }

 private:
  Clock::duration timeout_;
  Clock::time_point since_;
  std::uint32_t reset_count_ = 0;
  bool stalled_ = false;
};

}  // namespace tactus::player
