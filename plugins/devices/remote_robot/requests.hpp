// Reads and writes signals and runs actions, and never waits for an answer.
#pragma once

#include <tactus/blocking_device.hpp>

#include <deque>

#include "link.hpp"
#include "stream.hpp"

namespace tactus::remote {

class Requests {
 public:
  Requests(Link& link, Stream& stream, Host host) : link_(link), stream_(stream), host_(host) {}

  void add(Request& request, const State& state);
  /// Homing waits unless `may_begin`.
  void advance(const Target& target, const State& state, bool may_begin, Clock::time_point now);
  void fail_all(const std::string& reason);
  /// Until the remote has said that it has ended, even if it was called off.
  bool is_homing() const { return homing_.call.valid(); }

 private:
  struct Pending {
    std::optional<Request> request;
    Call<> call;

    /// Passes the call's answer on.
    void finish();
  };

  void advance_writes();
  void advance_homing(const Target& target, const State& state, bool may_begin);
  void read_signals(Clock::time_point now);

  Link& link_;
  Stream& stream_;
  Host host_;
  std::deque<Pending> writes_;  // one at a time, since a service may take calls in any order
  std::deque<Pending> halts_;
  Pending homing_;
  std::optional<Request> next_homing_;

  std::size_t signal_ = 0;
  Call<std::vector<double>> signal_call_;
  Clock::time_point round_due_;
};

}  // namespace tactus::remote
