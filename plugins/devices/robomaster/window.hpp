// How many requests may be in flight. The robot runs them one by one, so any that wait in its queue
// delay a stop. Those that are still in the air do not, and a slow link needs several of them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>

#include "settings.hpp"

namespace tactus::robomaster {

class Window {
 public:
  void observe(Clock::duration round_trip) {
    if (recent_.size() == remembered) recent_.pop_front();
    recent_.push_back(round_trip);
  }

  /// The shortest of late, which is that of the link alone.
  Clock::duration round_trip() const {
    return recent_.empty() ? Clock::duration{} : std::ranges::min(recent_);
  }

  /// Whether one more may join those in flight. Not if the oldest is late: it may hold the queue.
  bool admits(std::size_t in_flight, Clock::duration oldest_age) const {
    const Clock::duration usual = round_trip();
    const auto size = std::min(1 + static_cast<std::size_t>(usual / spacing), largest);
    return in_flight < size && oldest_age < 2 * usual;
  }

 private:
  static constexpr std::size_t remembered = 32;
  static constexpr std::size_t largest = 6;
  static constexpr std::chrono::milliseconds spacing{10};

  std::deque<Clock::duration> recent_;
};

}  // namespace tactus::robomaster
