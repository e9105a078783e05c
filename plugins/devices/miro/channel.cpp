#include "channel.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <stdexcept>
#include <system_error>

namespace tactus::miro {

std::pair<Channel, Channel> Channel::make_pair() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make a socket pair");
  }
  return {Channel(ends[0]), Channel(ends[1])};
}

Channel::~Channel() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool Channel::send_bytes(const void* bytes, std::size_t count) const {
  return ::send(descriptor_, bytes, count, MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
}

bool Channel::receive_bytes(void* bytes, std::size_t count) const {
  const ssize_t size = recv(descriptor_, bytes, count, MSG_DONTWAIT | MSG_TRUNC);
  if (size < 0 && errno == EAGAIN) return false;
  if (size <= 0) throw std::runtime_error("the ROS node has exited");
  if (std::cmp_not_equal(size, count)) {
    throw std::runtime_error("tactus-miro-node and the plugin are from different builds");
  }
  return true;
}

}  // namespace tactus::miro
