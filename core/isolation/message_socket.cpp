#include "core/isolation/message_socket.hpp"

#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cstring>

namespace tactus::core {
namespace {

/// With a check on the length, stray bytes show at once rather than swallow what follows.
struct FrameHeader {
  std::uint32_t bytes;
  std::uint32_t check;
};

constexpr std::uint32_t frame_mark = 0x7461'6374;

}  // namespace

void MessageSocket::send(const Message& message) {
  const std::string body = encode(message);
  const auto bytes = static_cast<std::uint32_t>(body.size());
  const FrameHeader header{bytes, bytes ^ frame_mark};
  const std::scoped_lock lock(mutex_);
  unsent_.append(reinterpret_cast<const char*>(&header), sizeof header).append(body);
  send_what_fits();
}

void MessageSocket::send_what_fits() {
  if (unsent_.empty()) return;
  const ssize_t sent =
      ::send(socket_.number(), unsent_.data(), unsent_.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (sent >= 0) {
    unsent_.erase(0, static_cast<std::size_t>(sent));
  } else if (errno != EAGAIN && errno != EINTR && errno != ENOBUFS) {
    unsent_.clear();  // nobody is left to read it
  }
}

std::size_t MessageSocket::unsent_bytes() const {
  const std::scoped_lock lock(mutex_);
  return unsent_.size();
}

void MessageSocket::hang_up() const { shutdown(socket_.number(), SHUT_WR); }

void MessageSocket::wait(std::chrono::milliseconds timeout) {
  const bool sends = unsent_bytes() > 0;
  pollfd watched{closed_ && !sends ? -1 : socket_.number(),
                 static_cast<short>((closed_ ? 0 : POLLIN) | (sends ? POLLOUT : 0)), 0};
  if (poll(&watched, 1, static_cast<int>(timeout.count())) <= 0) return;
  if (sends) {
    const std::scoped_lock lock(mutex_);
    send_what_fits();
  }
  // One piece at a time, so that a flood leaves the caller time for its other duties.
  std::array<char, 1 << 16> piece;
  const ssize_t count = recv(socket_.number(), piece.data(), piece.size(), MSG_DONTWAIT);
  arrived_.erase(0, std::exchange(taken_bytes_, 0));
  if (count > 0) arrived_.append(piece.data(), static_cast<std::size_t>(count));
  if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) closed_ = true;
}

std::optional<Message> MessageSocket::receive() {
  const std::string_view rest = std::string_view(arrived_).substr(taken_bytes_);
  FrameHeader header{};
  if (rest.size() < sizeof header) return std::nullopt;
  std::memcpy(&header, rest.data(), sizeof header);
  if ((header.bytes ^ frame_mark) != header.check || header.bytes > max_message_bytes) {
    taken_bytes_ = arrived_.size();
    throw MessageError("it has no frame");
  }
  if (rest.size() < sizeof header + header.bytes) return std::nullopt;
  taken_bytes_ += sizeof header + header.bytes;
  return decode(rest.substr(sizeof header, header.bytes));
}

}  // namespace tactus::core
