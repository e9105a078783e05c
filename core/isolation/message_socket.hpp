#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string>

#include "core/isolation/descriptor.hpp"
#include "core/isolation/messages.hpp"

namespace tactus::core {

/// One end of a stream socket that carries messages. No sender waits for the other end to read.
class MessageSocket {
 public:
  explicit MessageSocket(Descriptor socket) : socket_(std::move(socket)) {}

  // Any thread.
  /// What does not fit the socket now goes out in wait(). Throws MessageError.
  void send(const Message& message);
  std::size_t unsent_bytes() const;
  /// The other end then finds the socket closed. This end can still receive.
  void hang_up() const;

  // One thread.
  /// Until something has arrived or been sent, or that time has passed.
  void wait(std::chrono::milliseconds timeout);
  /// The next message that has arrived whole. Throws MessageError.
  std::optional<Message> receive();
  /// Whether the other end has hung up or died. Its last messages may remain to be received.
  bool is_closed() const { return closed_; }

 private:
  void send_what_fits();

  Descriptor socket_;
  mutable std::mutex mutex_;  // guards unsent_
  std::string unsent_;
  std::string arrived_;
  std::size_t taken_bytes_ = 0;
  bool closed_ = false;
};

}  // namespace tactus::core
