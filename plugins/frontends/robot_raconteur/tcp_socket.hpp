// What the kernel knows about a connection whose socket the library keeps to itself.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

namespace tactus::raconteur {

/// Borrows the socket. Each use checks that the descriptor still belongs to this connection.
class TcpSocket {
 public:
  struct Delivery {
    std::uint64_t acknowledged_bytes = 0;
    bool awaits_peer = false;  // false while a peer that has no room for more still says so
  };

  /// Each as "192.0.2.1:80" or "[2001:db8::1]:80".
  TcpSocket(std::string local, std::string peer)
      : local_(std::move(local)), peer_(std::move(peer)) {}

  /// Nothing once the socket is closed.
  std::optional<Delivery> delivery();

  /// Closing then drops what is unsent, and does not wait for a peer that takes nothing.
  void reset_on_close();

 private:
  bool is_at(int descriptor) const;
  bool find();

  std::string local_;
  std::string peer_;
  int descriptor_ = -1;
};

}  // namespace tactus::raconteur
