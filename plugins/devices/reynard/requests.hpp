// Carries out signals and actions, one at a time, and never waits for an answer.
#pragma once

#include <tactus/blocking_device.hpp>

#include <deque>

#include "link.hpp"

namespace tactus::reynard {

class Requests {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Requests(Host host) : host_(host) {}

  /// Refuses a jump that would break the config's limits.
  void add(Request& request);
  /// True when Reynard has just answered a jump, which outdates all that it has said before.
  bool advance(Link& link, const Target& target, Clock::time_point now);
  /// With each measurement. A jump is done when one shows it.
  void observe(const State& state);
  void fail_all(const std::string& reason);
  /// Such a jump cannot be called back, so the robot may move whatever it has been told since.
  bool awaits_jump() const { return phase_ == Phase::sent && queue_.front().moves(); }
  bool empty() const { return queue_.empty(); }

 private:
  enum class Phase : std::uint8_t { unsent, sent, jumped };

  void send(Link& link, const Target& target, Clock::time_point now);
  bool take_answer();
  void finish(const std::string& failure = "");

  Host host_;
  std::deque<Request> queue_;
  // Of the first in the queue.
  Phase phase_ = Phase::unsent;
  Call<> call_;
  Clock::time_point deadline_;
};

}  // namespace tactus::reynard
