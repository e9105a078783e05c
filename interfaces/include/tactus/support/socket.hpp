// Blocking IPv4 sockets on which every wait has a deadline. None raises SIGPIPE or passes to a
// child program. Failures are std::system_error, naming the peer.
#pragma once

#include <tactus/support/byte_stream.hpp>

#include <arpa/inet.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <cstdint>
#include <future>
#include <optional>
#include <thread>

namespace tactus::detail {

/// An IPv4 address and a port, as the system takes and gives them.
struct SocketAddress {
  sockaddr_in fields{};
  socklen_t size = sizeof fields;

  SocketAddress() = default;
  SocketAddress(in_addr address, std::uint16_t port) {
    fields.sin_family = AF_INET;
    fields.sin_addr = address;
    fields.sin_port = htons(port);
  }

  static SocketAddress local_end_of(int descriptor) {
    SocketAddress local;
    ::getsockname(descriptor, local.raw(), &local.size);
    return local;
  }

  sockaddr* raw() { return reinterpret_cast<sockaddr*>(&fields); }
  std::uint16_t port() const { return ntohs(fields.sin_port); }
  std::string address() const {
    std::array<char, INET_ADDRSTRLEN> text{};
    return ::inet_ntop(AF_INET, &fields.sin_addr, text.data(), text.size());
  }
};

/// The errors of getaddrinfo.
class LookUpErrors final : public std::error_category {
 public:
  const char* name() const noexcept override { return "look-up"; }
  std::string message(int code) const override {
    if (code == EAI_AGAIN) return "Host not found (non-authoritative), try again later";
    if (code == EAI_NONAME || code == EAI_NODATA || code == EAI_ADDRFAMILY)
      return "Host not found (authoritative)";
    return ::gai_strerror(code);
  }
};

inline std::string host_and_port(const std::string& host, std::uint16_t port) {
  return host + ":" + std::to_string(port);
}

inline std::optional<in_addr> numeric_address(const std::string& text) {
  in_addr address{};
  if (::inet_pton(AF_INET, text.c_str(), &address) != 1) return std::nullopt;
  return address;
}

inline in_addr look_up(const std::string& host) {
  static const LookUpErrors errors;
  addrinfo wanted{};
  wanted.ai_family = AF_INET;
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int code = ::getaddrinfo(host.empty() ? nullptr : host.c_str(), "0", &wanted, &found))
    throw std::system_error(code, errors, "cannot find " + host);
  const in_addr address = reinterpret_cast<const sockaddr_in*>(found->ai_addr)->sin_addr;
  ::freeaddrinfo(found);
  return address;
}

// A look-up cannot be interrupted, so it gets a thread that may outlive the wait.
inline in_addr resolve(const std::string& host, support::Timeout timeout) {
  if (const auto numeric = numeric_address(host)) return *numeric;
  std::packaged_task<in_addr()> task([host] { return look_up(host); });
  auto address = task.get_future();
  std::thread(std::move(task)).detach();
  if (address.wait_for(timeout) != std::future_status::ready)
    fail_io(ETIMEDOUT, "cannot find ", host);
  return address.get();
}

inline constexpr int socket_flags = SOCK_NONBLOCK | SOCK_CLOEXEC;

inline void switch_on(int descriptor, int level, int option) {
  const int on = 1;
  ::setsockopt(descriptor, level, option, &on, sizeof on);
}

inline OpenFile connected_socket(SocketAddress remote, const std::string& peer,
                                 support::Timeout timeout) {
  OpenFile file(::socket(AF_INET, SOCK_STREAM | socket_flags, 0));
  const int descriptor = file.descriptor();
  int error = descriptor < 0 || ::connect(descriptor, remote.raw(), remote.size) != 0 ? errno : 0;
  if (error == EINPROGRESS) {
    error = ETIMEDOUT;
    socklen_t size = sizeof error;
    if (wait_writable(descriptor, std::chrono::steady_clock::now() + timeout))
      ::getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &error, &size);
  }
  if (error != 0) fail_io(error, "cannot connect to ", peer);
  // Retrying a closed loopback port can end with the socket connected to itself.
  const SocketAddress local = SocketAddress::local_end_of(descriptor);
  if (local.port() == remote.port() && local.address() == remote.address())
    fail_io(ECONNREFUSED, "cannot connect to ", peer);
  return file;
}

inline OpenFile listening_socket(int type, const std::string& address, std::uint16_t port) {
  const std::string name = host_and_port(address, port);
  const auto numeric = numeric_address(address);
  if (!numeric) fail_io(EINVAL, "cannot listen on ", name);
  SocketAddress local(*numeric, port);
  OpenFile file(::socket(AF_INET, type | socket_flags, 0));
  const int descriptor = file.descriptor();
  if (descriptor < 0) fail_io(errno, "cannot listen on ", name);
  // For UDP, reuse would let two programs share a port and each miss half the datagrams.
  if (type == SOCK_STREAM) switch_on(descriptor, SOL_SOCKET, SO_REUSEADDR);
  if (::bind(descriptor, local.raw(), local.size) != 0 ||
      (type == SOCK_STREAM && ::listen(descriptor, SOMAXCONN) != 0)) {
    fail_io(errno, "cannot listen on ", name);
  }
  return file;
}

}  // namespace tactus::detail

namespace tactus::support {

/// With Nagle's delay off.
class TcpStream : public ByteStream {
 public:
  /// The timeout is for finding the host, and again for connecting.
  TcpStream(const std::string& host, std::uint16_t port, Timeout timeout)
      : TcpStream(detail::SocketAddress(detail::resolve(host, timeout), port),
                  detail::host_and_port(host, port), timeout) {}

  std::string local_address() const {
    return detail::SocketAddress::local_end_of(descriptor()).address();
  }
  std::string remote_address() const { return remote_.address(); }

 private:
  friend class TcpListener;

  TcpStream(const detail::SocketAddress& remote, const std::string& peer, Timeout timeout)
      : TcpStream(detail::connected_socket(remote, peer, timeout), remote, peer) {}

  TcpStream(detail::OpenFile file, const detail::SocketAddress& remote, const std::string& peer)
      : ByteStream(std::move(file), Kind::socket, peer), remote_(remote) {
    detail::switch_on(descriptor(), IPPROTO_TCP, TCP_NODELAY);
  }

  detail::SocketAddress remote_;
};

class TcpListener {
 public:
  /// Port 0 is a free one.
  TcpListener(const std::string& address, std::uint16_t port)
      : file_(detail::listening_socket(SOCK_STREAM, address, port)) {}

  std::optional<TcpStream> accept(Timeout timeout = {}) {
    if (!wait_readable({descriptor()}, timeout)) return std::nullopt;
    detail::SocketAddress remote;
    detail::OpenFile file(
        ::accept4(descriptor(), remote.raw(), &remote.size, detail::socket_flags));
    if (file.descriptor() < 0) return std::nullopt;  // the client gave up first
    return TcpStream(std::move(file), remote,
                     detail::host_and_port(remote.address(), remote.port()));
  }

  int descriptor() const { return file_.descriptor(); }
  std::uint16_t port() const { return detail::SocketAddress::local_end_of(descriptor()).port(); }

 private:
  detail::OpenFile file_;
};

struct Datagram {
  std::string address;
  std::uint16_t port = 0;
  std::string bytes;
};

class UdpSocket {
 public:
  /// Port 0 is a free one.
  UdpSocket(const std::string& address, std::uint16_t port)
      : file_(detail::listening_socket(SOCK_DGRAM, address, port)) {}

  void allow_broadcast() { detail::switch_on(descriptor(), SOL_SOCKET, SO_BROADCAST); }

  /// False if the system did not take it.
  bool send(const Datagram& datagram) {
    const auto numeric = detail::numeric_address(datagram.address);
    if (!numeric) return false;
    detail::SocketAddress target(*numeric, datagram.port);
    return ::sendto(descriptor(), datagram.bytes.data(), datagram.bytes.size(), MSG_NOSIGNAL,
                    target.raw(), target.size) >= 0;
  }

  std::optional<Datagram> receive(Timeout timeout = {}) {
    if (!wait_readable({descriptor()}, timeout)) return std::nullopt;
    detail::ReceiveBuffer buffer;
    detail::SocketAddress sender;
    const ssize_t count =
        ::recvfrom(descriptor(), buffer.data(), buffer.size(), 0, sender.raw(), &sender.size);
    if (count < 0) return std::nullopt;
    return Datagram{
        sender.address(), sender.port(), {buffer.data(), static_cast<std::size_t>(count)}};
  }

  int descriptor() const { return file_.descriptor(); }
  std::uint16_t port() const { return detail::SocketAddress::local_end_of(descriptor()).port(); }

 private:
  detail::OpenFile file_;
};

}  // namespace tactus::support
