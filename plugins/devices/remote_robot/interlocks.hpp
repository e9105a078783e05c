// Passes enable, disable, reset and the emergency stop on, and the remote's troubles back.
#pragma once

#include <tactus/blocking_device.hpp>

#include "link.hpp"
#include "settings.hpp"
#include "stream.hpp"

namespace tactus::remote {

/// Whether our robot is enabled, as far as its drive has shown. Only a change is passed on, so
/// neither a new link nor a new process undoes what somebody did at the remote.
enum class Power : std::uint8_t { unknown, off, on };

/// What must outlast a link.
struct InterlockMemory {
  Power power = Power::off;
  bool stop_is_remotes = false;  // the engine stops because of what we reported
};

class Interlocks {
 public:
  Interlocks(Link& link, Stream& stream, InterlockMemory& memory, const Settings& settings,
             Host host);

  void follow(const Target& target, const State& state, Clock::time_point now);
  /// Gives the measurement its status. False: hold it back, since the reason is on its way.
  bool judge(const State& state, Measurement& measurement, Clock::time_point now);
  /// As the link is given up. Waits for the remote. It does not disable it, since a restart of the
  /// plugin looks just like the engine's exit.
  void leave(const State& state, bool is_homing);

  /// Nothing is on its way to the remote, or about to be.
  bool is_settled() const;

 private:
  void take_answers();
  void take_drive(const Target& target, const State& state, Clock::time_point now);
  void stop(const State& state);
  void switch_off(const State& state);
  void call_next(const State& state, Clock::time_point now);
  std::string trouble_of(const State& state, Clock::time_point now);

  Link& link_;
  Stream& stream_;
  InterlockMemory& memory_;
  const Settings& settings_;
  Host host_;

  Drive drive_ = Drive::off;
  int exchanges_in_drive_ = 0;
  bool drive_passed_on_ = false;
  std::optional<std::uint32_t> reset_count_;
  bool owes_reset_ = false;
  bool owes_enable_ = false;
  bool owes_disable_ = false;

  Call<> stop_call_;
  bool stop_failed_ = false;
  Call<> call_;  // the others go one at a time, since a service may take calls in any order
  std::string refusal_;
  Clock::time_point ready_by_;

  bool was_in_trouble_ = false;
  Call<std::string> errors_call_;
  Clock::time_point errors_by_;
  std::string errors_;
};

}  // namespace tactus::remote
