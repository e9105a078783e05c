#pragma once

#include <algorithm>
#include <deque>

#include "motion.hpp"

namespace tactus::player {

/// Works out speeds from travel, for a driver that reports none or wrong ones.
class Speedometer {
 public:
  /// The speeds to believe. A driver's own count from the first that is not zero.
  Axes observe(const Axes& reported, const Axes& travel, Clock::time_point now) {
    reports_speeds_ = reports_speeds_ || reported != Axes{};
    if (!samples_.empty() && samples_.back().time == now) samples_.pop_back();
    samples_.push_back({travel, now});
    while (samples_.size() > 2 && now - samples_[1].time >= shortest_span) samples_.pop_front();

    const Sample& oldest = samples_.front();
    const double span_s = Seconds(std::max(now - oldest.time, shortest_span)).count();
    Axes speed = reported;
    for (std::size_t slot = 0; slot < speed.size(); ++slot) {
      if (reports_speeds_ && (slot != axis::yaw || trusts_turn_rate_)) continue;
      speed[slot] = (travel[slot] - oldest.travel[slot]) / span_s;
    }
    return speed;
  }

  void distrust_turn_rate() { trusts_turn_rate_ = false; }

 private:
  /// Long beside the jitter of the times at which states arrive.
  static constexpr Clock::duration shortest_span = std::chrono::milliseconds(250);

  struct Sample {
    Axes travel;
    Clock::time_point time;
  };

  std::deque<Sample> samples_;
  bool reports_speeds_ = false;
  bool trusts_turn_rate_ = true;
};

}  // namespace tactus::player
