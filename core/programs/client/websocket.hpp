// A client's end of a WebSocket (RFC 6455), without extensions.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/programs/client/connection.hpp"

namespace tactus::client {

class WebSocket {
 public:
  WebSocket(const Endpoint& endpoint, const std::string& path);

  void send(std::string_view text);
  /// The next message. Pings are answered meanwhile.
  std::string receive(Clock::time_point deadline);

  Connection& connection() { return connection_; }

 private:
  enum class Opcode : std::uint8_t { continuation = 0, text = 1, close = 8, ping = 9, pong = 10 };
  struct Frame {
    Opcode opcode;
    bool is_last;
    std::string payload;
  };

  void send_frame(Opcode opcode, std::string_view payload);
  Frame receive_frame(Clock::time_point deadline);

  Connection connection_;
  std::string fragments_;  // kept across an interruption
};

}  // namespace tactus::client
