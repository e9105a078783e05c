#include "tcp_socket.hpp"

#include <dirent.h>
#include <linux/tcp.h>
#include <netdb.h>
#include <sys/socket.h>

#include <array>
#include <charconv>
#include <string_view>

namespace tactus::raconteur {
namespace {

/// `get_name` is getsockname or getpeername. Empty if it fails.
std::string address_of(int descriptor, decltype(&getsockname) get_name) {
  sockaddr_storage storage{};
  auto* const address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  if (get_name(descriptor, address, &size) != 0 ||
      getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(),
                  NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
    return "";
  }
  const std::string name = host.data();
  return (storage.ss_family == AF_INET6 ? "[" + name + "]" : name) + ":" + port.data();
}

}  // namespace

std::optional<TcpSocket::Delivery> TcpSocket::delivery() {
  tcp_info info{};
  socklen_t size = sizeof info;
  if (!find() || getsockopt(descriptor_, IPPROTO_TCP, TCP_INFO, &info, &size) != 0) {
    return std::nullopt;
  }
  // What this machine's own filter or interface refuses stays unsent, and never counts as in
  // flight.
  const bool has_data = info.tcpi_unacked > 0 || info.tcpi_notsent_bytes > 0;
  const bool peer_has_room = info.tcpi_snd_wnd > 0;
  const bool window_probe_unanswered = info.tcpi_probes > 0;
  return Delivery{info.tcpi_bytes_acked, peer_has_room ? has_data : window_probe_unanswered};
}

void TcpSocket::reset_on_close() {
  const linger for_no_time{1, 0};
  if (find()) setsockopt(descriptor_, SOL_SOCKET, SO_LINGER, &for_no_time, sizeof for_no_time);
}

bool TcpSocket::is_at(int descriptor) const {
  return address_of(descriptor, getpeername) == peer_ &&
         address_of(descriptor, getsockname) == local_;
}

bool TcpSocket::find() {
  if (is_at(descriptor_)) return true;
  descriptor_ = -1;
  DIR* const folder = opendir("/proc/self/fd");
  if (folder == nullptr) return false;
  while (const dirent* entry = readdir(folder)) {  // NOLINT(concurrency-mt-unsafe): its own stream
    const std::string_view name = entry->d_name;
    int descriptor = -1;
    std::from_chars(name.begin(), name.end(), descriptor);
    if (is_at(descriptor)) descriptor_ = descriptor;
  }
  closedir(folder);
  return descriptor_ >= 0;
}

}  // namespace tactus::raconteur
