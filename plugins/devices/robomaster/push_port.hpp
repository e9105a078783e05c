// Every robot pushes to the same UDP port, so the robots of one engine share its socket.
#pragma once

#include <tactus/support/socket.hpp>

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "settings.hpp"

namespace tactus::robomaster {

struct Push {
  std::string bytes;
  Clock::time_point arrived_at;
};

/// Whichever robot's thread looks first sorts what has arrived by its sender.
class PushPort {
 public:
  /// One robot's share of the port.
  class Mailbox {
   public:
    /// Throws if another robot of this engine has that address.
    Mailbox(PushPort& port, std::string address);
    Mailbox(const Mailbox&) = delete;
    Mailbox& operator=(const Mailbox&) = delete;
    ~Mailbox();

    /// The pushes since the last call, oldest first. In a flood, only the newest.
    std::deque<Push> collect();
    int descriptor() const { return port_.socket_.descriptor(); }

   private:
    PushPort& port_;
    std::string address_;
  };

  /// The engine's socket on that port, bound on first use. Port 0 is a free one, never shared.
  static std::shared_ptr<PushPort> open(const std::string& address, std::uint16_t port);

  PushPort(const std::string& address, std::uint16_t port) : socket_(address, port) {}

  std::uint16_t port() const { return socket_.port(); }

 private:
  std::mutex mutex_;
  support::UdpSocket socket_;
  std::map<std::string, std::deque<Push>> mail_;  // by sender
};

}  // namespace tactus::robomaster
