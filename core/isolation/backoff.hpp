#pragma once

#include <chrono>
#include <deque>
#include <optional>

namespace tactus::core {

/// When to start a process again that has failed. The first time at once, since its robot may still
/// be moving.
class Backoff {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr std::size_t most_failures = 5;
  static constexpr std::chrono::seconds memory{60};

  /// The time of the next attempt, or nothing if the process is to stay down.
  std::optional<Clock::time_point> after_failure(Clock::time_point now) {
    std::erase_if(failures_, [&](Clock::time_point time) { return now - time > memory; });
    failures_.push_back(now);
    if (failures_.size() >= most_failures) return std::nullopt;
    return now + std::chrono::milliseconds(200) * ((1 << (failures_.size() - 1)) - 1);
  }

 private:
  std::deque<Clock::time_point> failures_;
};

}  // namespace tactus::core
