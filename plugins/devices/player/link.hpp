// One connection to a Player server, with one device open. An exception says that it is lost.
#pragma once

#include <tactus/support/socket.hpp>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "protocol.hpp"
#include "settings.hpp"

namespace tactus::player {

class Link {
 public:
  struct Reply {
    Query query;
    Message message;

    bool accepted() const { return message.type == Message::Type::ack; }
  };
  struct News {
    std::vector<State> states;  // oldest first
    std::optional<Reply> reply;
  };

  /// Connects and opens the device, giving up early if `cancelled` says so.
  Link(const Settings& settings, std::function<bool()> cancelled);

  /// "position3d:0 (driver p2os) of Player 3.1.0 at 127.0.0.1:6665"
  std::string summary() const;
  const Codec& codec() const { return codec_; }
  Address device() const { return device_; }

  void send(const Command& command);
  /// Does not wait, so that commands keep flowing: the reply is among later news.
  void ask(const Message& request);
  bool awaits_reply() const { return pending_.has_value(); }
  /// All that has arrived, without waiting.
  News receive();
  /// Zero speed, power off, its reply, close. Takes 1.5 s at most from a server that is silent.
  void stop_and_close(bool motors_on);

 private:
  struct Pending {
    Message request;
    Query query;
    Clock::time_point deadline;
  };

  void await_banner();
  void configure();
  void open();
  bool try_to_open(Address device);
  std::string bases_on_offer();

  Reply call(const Message& request, Clock::duration timeout);
  std::optional<Reply> await_reply(Clock::duration timeout);
  void await_input();
  void take(Message message, News& news);
  std::string peer() const;
  std::runtime_error no_reply_to(Query query) const;

  Settings settings_;
  std::function<bool()> cancelled_;
  support::TcpStream stream_;
  Deframer deframer_;
  Codec codec_{Dialect::v3};
  Address device_;
  std::string driver_;
  std::optional<Pending> pending_;
};

}  // namespace tactus::player
