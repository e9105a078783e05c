// What a serial port and a TCP connection share: bytes and lines, with a deadline on every wait.
// Failures are std::system_error, naming the peer.
#pragma once

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace tactus::detail {

/// Owns a file descriptor, or holds -1.
class OpenFile {
 public:
  explicit OpenFile(int descriptor) : descriptor_(descriptor) {}
  OpenFile(OpenFile&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  OpenFile& operator=(OpenFile&& other) noexcept {
    OpenFile taken(std::move(other));
    std::swap(descriptor_, taken.descriptor_);
    return *this;
  }
  ~OpenFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
  }

  int descriptor() const { return descriptor_; }

 private:
  int descriptor_;
};

using ReceiveBuffer = std::array<char, 65536>;

[[noreturn]] inline void fail_io(int error, const char* what, const std::string& peer) {
  throw std::system_error(error, std::generic_category(), what + peer);
}

inline bool poll_for(pollfd* wanted, std::size_t count, std::chrono::nanoseconds timeout) {
  const auto ns = std::max(timeout, std::chrono::nanoseconds::zero()).count();
  timespec span{};
  span.tv_sec = ns / 1'000'000'000;
  span.tv_nsec = ns % 1'000'000'000;
  return ::ppoll(wanted, count, &span, nullptr) > 0;
}

inline bool wait_writable(int descriptor, std::chrono::steady_clock::time_point deadline) {
  pollfd wanted{descriptor, POLLOUT, 0};
  while (!poll_for(&wanted, 1, deadline - std::chrono::steady_clock::now())) {
    if (std::chrono::steady_clock::now() >= deadline) return false;
  }
  return true;
}

}  // namespace tactus::detail

namespace tactus::support {

using Timeout = std::chrono::nanoseconds;

/// False if none of the descriptors becomes readable, or closed, in time or before a signal.
inline bool wait_readable(const std::vector<int>& descriptors, Timeout timeout) {
  std::vector<pollfd> wanted;
  wanted.reserve(descriptors.size());
  for (const int descriptor : descriptors) wanted.push_back({descriptor, POLLIN, 0});
  return detail::poll_for(wanted.data(), wanted.size(), timeout);
}

class ByteStream {
 public:
  static constexpr std::size_t max_line_bytes = 4096;

  void send(std::string_view bytes, Timeout timeout = std::chrono::milliseconds(200)) {
    const auto deadline = std::chrono::steady_clock::now() + timeout;
    while (!bytes.empty()) {
      const ssize_t count = kind_ == Kind::socket
                                ? ::send(descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL)
                                : ::write(descriptor(), bytes.data(), bytes.size());
      if (count >= 0) {
        bytes.remove_prefix(static_cast<std::size_t>(count));
      } else if (errno != EAGAIN) {
        detail::fail_io(errno, "cannot send to ", peer_);
      } else if (!detail::wait_writable(descriptor(), deadline)) {
        detail::fail_io(ETIMEDOUT, "cannot send to ", peer_);
      }
    }
  }

  /// What has arrived, up to 64 KiB; empty if nothing does in time. Throws once the peer has
  /// closed.
  std::string receive(Timeout timeout = {}) {
    return unread_.empty() ? read_some(timeout) : std::exchange(unread_, {});
  }

  /// The next line, without its LF or CR LF. Throws if none is whole in time.
  std::string receive_line(Timeout timeout) {
    const auto deadline = std::chrono::steady_clock::now() + timeout;
    for (bool is_late = false;;) {
      const std::size_t end = unread_.find('\n');
      if (std::min(end, unread_.size()) > max_line_bytes) {
        unread_.clear();
        detail::fail_io(EMSGSIZE, "a line of over 4096 bytes came from ", peer_);
      }
      if (end != std::string::npos) return take_line(end);
      if (is_late) detail::fail_io(ETIMEDOUT, "no answer from ", peer_);
      const Timeout left = deadline - std::chrono::steady_clock::now();
      is_late = left <= Timeout::zero();
      unread_ += read_some(left);
    }
  }

  /// Sends a line, and gives the line that answers it. Whatever came before is dropped, so that a
  /// late answer does not put every later one behind.
  std::string ask(const std::string& line, Timeout timeout = std::chrono::milliseconds(300)) {
    unread_.clear();
    read_some({});
    send(line + '\n', timeout);
    return receive_line(timeout);
  }

  int descriptor() const { return file_.descriptor(); }

 protected:
  enum class Kind : bool { terminal, socket };

  /// The file is non-blocking.
  ByteStream(detail::OpenFile file, Kind kind, std::string peer)
      : file_(std::move(file)), kind_(kind), peer_(std::move(peer)) {}

 private:
  std::string read_some(Timeout timeout) {
    if (!wait_readable({descriptor()}, timeout)) return {};
    detail::ReceiveBuffer buffer;
    const ssize_t count = ::read(descriptor(), buffer.data(), buffer.size());
    if (count > 0) return {buffer.data(), static_cast<std::size_t>(count)};
    if (count == 0) detail::fail_io(ECONNRESET, "", peer_ + " hung up");
    if (errno != EAGAIN) detail::fail_io(errno, "cannot receive from ", peer_);
    return {};
  }

  std::string take_line(std::size_t end) {
    std::string line = unread_.substr(0, end);
    unread_.erase(0, end + 1);
    if (!line.empty() && line.back() == '\r') line.pop_back();
    return line;
  }

  detail::OpenFile file_;
  Kind kind_;
  std::string peer_;
  std::string unread_;  // what followed the last line
};

}  // namespace tactus::support
