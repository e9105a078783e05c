// Keeps Reynard's velocity at the target's, and never waits for an answer.
#pragma once

#include <tactus/blocking_device.hpp>

#include <deque>
#include <functional>

#include "link.hpp"

namespace tactus::reynard {

/// On the caller's clock.
class Driver {
 public:
  using Clock = std::chrono::steady_clock;
  using Send = std::function<Call<>(const Joints& velocity)>;

  Driver(Send send, Clock::duration timeout) : send_(std::move(send)), timeout_(timeout) {}

  /// Throws if an earlier drive has failed, or is overdue.
  void follow(const Target& target, Clock::time_point now);
  /// For each fresh sample, before follow().
  void observe(bool reports_motion);
  /// For Measurement::acknowledged_ns.
  std::int64_t acknowledged_ns() const { return acknowledged_ns_; }

 private:
  struct Unanswered {
    Call<> call;
    std::int64_t issued_ns;
    Clock::time_point deadline;
  };

  void take_answers(Clock::time_point now);
  bool is_due(const Joints& velocity, Clock::time_point now) const;

  Send send_;
  Clock::duration timeout_;
  std::deque<Unanswered> unanswered_;
  Joints sent_{};
  Clock::time_point repeat_due_;
  bool reports_motion_ = false;
  bool may_be_overtaken_ = false;  // Reynard serves calls on many threads, in any order
  std::int64_t followed_ns_ = 1;
  std::int64_t acknowledged_ns_ = 1;
};

}  // namespace tactus::reynard
