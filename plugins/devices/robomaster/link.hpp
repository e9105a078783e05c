// The three channels to one robot: requests and replies, pushes, and events.
#pragma once

#include <tactus/support/socket.hpp>

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "protocol.hpp"
#include "push_port.hpp"
#include "settings.hpp"
#include "window.hpp"

namespace tactus::robomaster {

struct Answer {
  std::string line;
  std::string reply;
  Clock::duration held{};  // how much longer than usual it took, once it was first in the queue

  bool ok() const { return reply == "ok"; }
  std::string complaint() const {
    return "the robot answered '" + printable(reply) + "' to '" + line + "'";
  }
};

/// Any exception from a member means that the link is lost.
class Link {
 public:
  using OnAnswer = std::function<void(const Answer&)>;
  struct Listener {
    /// The reports of one datagram, or of one read of the event stream.
    std::function<void(const std::vector<Report>&, Clock::time_point)> on_reports;
    /// Every few milliseconds of a wait in ask(); throws to give up.
    std::function<void(Clock::duration waited)> on_wait;
  };

  Link(const Endpoint& endpoint, PushPort::Mailbox& pushes, Listener listener);

  void enter_sdk_mode(Clock::duration timeout);
  /// Sends a request at once, whatever is in flight. A later listen() passes on its answer.
  void send(const std::string& line, Clock::duration timeout, OnAnswer on_answer);
  /// Sends a request and waits for its answer. Only for a robot that is not being driven.
  Answer ask(const std::string& line, Clock::duration timeout);
  /// Passes on answers and reports. Returns when some have come, or at that time.
  void listen(Clock::time_point until);
  /// Sends the requests of a stop, and `quit` once they are answered. Throws unless the robot
  /// confirms the first.
  void send_last(const std::vector<std::string>& lines);

  /// Whether a request that can wait should go now.
  bool has_room(Clock::time_point now) const {
    return in_flight_.empty() || window_.admits(in_flight_.size(), now - in_flight_[0].sent_at);
  }
  Clock::duration round_trip() const { return window_.round_trip(); }

 private:
  struct InFlight {
    int seq;
    std::string line;
    Clock::time_point sent_at;
    Clock::duration timeout;
    OnAnswer on_answer;
  };

  void transmit(const std::string& line, Clock::duration timeout, OnAnswer on_answer);
  void take_replies(Clock::duration patience = {});
  void await_replies(Clock::time_point deadline);

  PushPort::Mailbox& pushes_;
  Listener listener_;
  support::TcpStream commands_;
  support::TcpStream events_;
  ReplyReader replies_;
  EventReader event_reader_;
  Window window_;
  std::deque<InFlight> in_flight_;
  Clock::time_point answered_at_;
  int seq_ = last_seq;
};

}  // namespace tactus::robomaster
