// The three channels to one robot: requests and replies, pushes, and events.
#pragma once

#include <tactus/support/socket.hpp>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "protocol.hpp"
#include "push_port.hpp"
#include "settings.hpp"

namespace tactus::robomaster {

/// A name's IPv4 address. Throws if it has none.
std::string resolve(const std::string& host);

/// The address of the first robot that announces itself and is not one of this engine's already.
/// Only listens. Throws if none does in time, or once `wanted` turns false.
std::string discover(const Settings& settings, PushPort& pushes,
                     const std::function<bool()>& wanted);

/// Any exception from a member means that the link is lost.
class Link {
 public:
  struct Listener {
    /// The reports of one datagram, or of one read of the event stream.
    std::function<void(const std::vector<Report>&, Clock::time_point)> on_reports;
    /// Every few milliseconds of a wait for a reply; throws to give up.
    std::function<void(Clock::duration waited)> on_wait;
  };

  Link(const Endpoint& endpoint, PushPort::Mailbox& pushes, Listener listener);

  void enter_sdk_mode(Clock::duration timeout);
  /// Sends one numbered request and returns its reply, passing on reports while it waits.
  std::string ask(const std::string& line, Clock::duration timeout);
  /// Passes on reports. Returns when some have come, or at that time.
  void listen(Clock::time_point until);
  /// Sends the requests of a stop, each once the last is answered; or all at once, on a link that
  /// no longer answers. Throws unless the robot confirms the first.
  void send_last(const std::vector<std::string>& lines);

 private:
  void send(const std::string& line);
  std::optional<std::string> await_reply(Clock::time_point deadline);

  PushPort::Mailbox& pushes_;
  Listener listener_;
  support::TcpStream commands_;
  support::TcpStream events_;
  ReplyReader replies_;
  EventReader event_reader_;
  int seq_ = last_seq;
  bool in_flight_ = false;
};

}  // namespace tactus::robomaster
