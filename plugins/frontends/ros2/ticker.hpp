#pragma once

#include <cstdint>

namespace tactus::ros2 {

/// Says when something that repeats is due. It keeps its average rate, and never catches up.
class Ticker {
 public:
  explicit Ticker(double rate_hz) : period_ns_(static_cast<std::int64_t>(1e9 / rate_hz)) {}

  /// A call that is early by less than `slack_ns` counts, since cycles start a little unevenly.
  bool is_due(std::int64_t now_ns, std::int64_t slack_ns = 0) {
    if (now_ns + slack_ns < next_ns_) return false;
    next_ns_ = (now_ns - next_ns_ < period_ns_ ? next_ns_ : now_ns) + period_ns_;
    return true;
  }

 private:
  std::int64_t period_ns_;
  std::int64_t next_ns_ = 0;
};

}  // namespace tactus::ros2
