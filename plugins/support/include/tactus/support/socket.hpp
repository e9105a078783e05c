// Blocking IPv4 sockets on which every wait has a deadline. Boost.Asio does the work, out of sight,
// so that users of this header compile quickly. Failures are std::system_error, naming the peer.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::support {

using Timeout = std::chrono::nanoseconds;

/// False if none of the descriptors becomes readable, or closed, in time.
bool wait_readable(const std::vector<int>& descriptors, Timeout timeout);

/// With Nagle's delay off.
class TcpStream {
 public:
  TcpStream(const std::string& host, std::uint16_t port, Timeout timeout);
  TcpStream(TcpStream&& other) noexcept;
  TcpStream& operator=(TcpStream&& other) noexcept;
  ~TcpStream();

  void send(std::string_view bytes, Timeout timeout = std::chrono::milliseconds(200));
  /// What has arrived, up to 64 KiB; empty if nothing does in time. Throws once the peer has
  /// closed.
  std::string receive(Timeout timeout = {});

  int descriptor() const;
  std::string local_address() const;
  std::string remote_address() const;

 private:
  friend class TcpListener;
  struct Socket;
  explicit TcpStream(std::unique_ptr<Socket> socket);
  std::unique_ptr<Socket> socket_;
};

class TcpListener {
 public:
  /// Port 0 is a free one.
  TcpListener(const std::string& address, std::uint16_t port);
  TcpListener(const TcpListener&) = delete;
  TcpListener& operator=(const TcpListener&) = delete;
  ~TcpListener();

  std::optional<TcpStream> accept(Timeout timeout = {});
  int descriptor() const;
  std::uint16_t port() const;

 private:
  struct Socket;
  std::unique_ptr<Socket> socket_;
};

struct Datagram {
  std::string address;
  std::uint16_t port = 0;
  std::string bytes;
};

class UdpSocket {
 public:
  /// Port 0 is a free one.
  UdpSocket(const std::string& address, std::uint16_t port);
  UdpSocket(const UdpSocket&) = delete;
  UdpSocket& operator=(const UdpSocket&) = delete;
  ~UdpSocket();

  void allow_broadcast();
  /// False if the system did not take it.
  bool send(const Datagram& datagram);
  std::optional<Datagram> receive(Timeout timeout = {});
  int descriptor() const;
  std::uint16_t port() const;

 private:
  struct Socket;
  std::unique_ptr<Socket> socket_;
};

}  // namespace tactus::support
