// A TCP connection to the engine, on which every wait has a deadline. The devices' TcpStream would
// not do: this must also reach an IPv6 address, and let a signal interrupt a read.
#pragma once

#include <chrono>
#include <cstddef>
#include <exception>
#include <string>
#include <string_view>

#include "core/isolation/descriptor.hpp"
#include "core/programs/client/endpoint.hpp"

namespace tactus::client {

using Clock = std::chrono::steady_clock;

inline constexpr std::size_t longest_answer_bytes = std::size_t{64} << 20;

struct Interrupted : std::exception {};

/// All of it throws std::runtime_error, with words for the user.
class Connection {
 public:
  Connection(const Endpoint& endpoint, Clock::time_point deadline);

  const Endpoint& endpoint() const { return endpoint_; }

  void send(std::string_view bytes, Clock::time_point deadline);
  /// All that has come and is not yet taken, once that is at least `size` bytes.
  std::string_view peek(std::size_t size, Clock::time_point deadline);
  std::string take(std::size_t size, Clock::time_point deadline);

  /// While that descriptor is readable, a read throws Interrupted and loses nothing. -1 is none.
  void interrupt_on(int descriptor) { interruption_ = descriptor; }

 private:
  void await(short events, Clock::time_point deadline) const;

  Endpoint endpoint_;
  core::Descriptor socket_;
  int interruption_ = -1;
  std::string received_;
};

}  // namespace tactus::client
