// The client of a standard Robot service, with no discovery.
#pragma once

#include <tactus/support/call.hpp>

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "profile.hpp"
#include "state.hpp"

namespace tactus::remote {

using support::Call;
using support::is_answered;

/// What is wrong with a URL, if anything. Contacts nobody.
std::optional<std::string> url_problem(const std::string& url);

struct Address {
  std::string url;
  std::string user;  // empty: no login
  std::string password;
};

/// For one thread.
class Link {
 public:
  /// Once `closing` gives true, all further waiting shares one second.
  Link(Address address, std::function<bool()> closing);
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link();

  // Only these three wait. They throw if no answer comes in time.
  /// Reads `robot_info`, and nothing else.
  Profile connect(Seconds timeout);
  /// Finds out whether the remote is an engine, and asks for its states at about that period.
  void subscribe(Seconds period, Seconds timeout);
  void await(Call<> call, Seconds timeout);

  void disconnect();
  /// Another Tactus, which has an emergency stop and a limiter of its own.
  bool is_engine() const;
  /// Those that have come since the last call, oldest first.
  std::deque<State> take_states();

  /// Sends SI values for that mode's wire. The answer says that they have arrived, not that they
  /// are followed.
  Call<> command(CommandMode mode, std::vector<double> values, std::uint64_t state_seqno);
  Call<> set_mode(CommandMode mode);
  Call<> halt();
  /// Only of an engine.
  Call<> emergency_stop();
  Call<> enable();
  Call<> disable();
  Call<> reset_errors();
  /// It is answered when the homing has ended and the robot is in halt again.
  /// halt() ends it early.
  Call<> home(bool halts_first);
  Call<std::string> errors();
  Call<double> speed_ratio();
  Call<std::vector<double>> signal(const std::string& name);
  Call<> set_signal(const std::string& name, std::vector<double> values);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace tactus::remote
