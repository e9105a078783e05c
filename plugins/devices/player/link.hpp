// One connection to a Player server, with one device open. An exception says that it is lost.
#pragma once

#include <tactus/support/socket.hpp>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "drivers.hpp"
#include "protocol.hpp"
#include "settings.hpp"

namespace tactus::player {

class Link {
 public:
  enum class Answer : std::uint8_t {
    accepted,
    refused,
    none,         // in time
    undelivered,  // 1.x: the server could not pass it to the driver
    crowded_out,  // the same, behind an earlier request; it may be asked again
  };
  struct Reply {
    Query query;
    Message request;
    Answer answer;
    Message message{};
  };
  struct News {
    std::vector<State> states;  // oldest first
    std::vector<Reply> replies;
  };

  /// Connects and opens the device, giving up early if `cancelled` says so.
  Link(const Settings& settings, std::function<bool()> cancelled);

  /// "position3d:0 (driver p2os) of Player 3.1.0 at 127.0.0.1:6665"
  std::string summary() const;
  const Codec& codec() const { return codec_; }
  Address device() const { return device_; }
  const Quirks& quirks() const { return quirks_; }

  void send(const Command& command);
  /// Waits neither for this reply nor for an earlier one: the reply is among later news.
  void ask(const Message& request) { ask(request, settings_.reply_timeout); }
  /// Commands are never answered. But the server reads in order, so its reply to a harmless request
  /// shows that it has read all before it. Call this after sending all that a target asks for.
  void seek_receipt(std::int64_t issued_ns);
  /// Target::issued_ns of the newest target that the server has read, or 1 before the first.
  std::int64_t acknowledged_ns() const { return acknowledged_ns_; }
  /// All that has arrived, without waiting.
  News receive();
  /// That command, power off, its reply, close. Takes 2 s at most from a server that is silent.
  void stop_and_close(const std::optional<Command>& standstill);

 private:
  struct Pending {
    Message request;
    Query query;
    Clock::time_point deadline;
    bool was_behind_another;  // whose reply may come before this one's error
  };

  void await_banner();
  void configure();
  void open();
  bool try_to_open(Address device);
  std::string bases_on_offer();

  void switch_off_and_close();
  void wake_driver_to_shut_down();

  void ask(const Message& request, Clock::duration timeout);
  /// Throws if no reply comes.
  Reply call(const Message& request, Clock::duration timeout);
  Reply try_call(const Message& request, Clock::duration timeout);
  bool awaits(Query query) const;
  News read();
  void await_input();
  void take_reply(Message message, News& news);
  std::string peer() const;
  std::runtime_error no_reply_to(Query query) const;

  Settings settings_;
  std::function<bool()> cancelled_;
  support::TcpStream stream_;
  Deframer deframer_;
  Codec codec_{Dialect::v3};
  Address device_;
  std::string driver_;
  Quirks quirks_;
  std::vector<Pending> pending_;  // oldest first
  bool answers_power_ = false;
  Clock::time_point next_receipt_;
  std::int64_t awaited_ns_ = 1;
  std::int64_t acknowledged_ns_ = 1;
};

}  // namespace tactus::player
