#include "core/programs/client/connection.hpp"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <thread>

namespace tactus::client {
namespace {

int milliseconds_until(Clock::time_point deadline) {
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
  return static_cast<int>(std::max<std::int64_t>(left.count(), 0));
}

bool is_transient(int error) { return error == EAGAIN || error == EINTR; }

std::runtime_error no_engine(const Endpoint& endpoint, const std::string& why) {
  return std::runtime_error(
      "no engine answers at " + endpoint.url() + " (" + why +
      "). Start one with `tactus run CONFIG`, with a table [frontends.web] in the config. If it "
      "runs elsewhere, give its address with --url or TACTUS_URL");
}

std::runtime_error lost(const Endpoint& endpoint) {
  return std::runtime_error("the connection to " + endpoint.url() + " was lost");
}

struct Lookup {
  ~Lookup() {
    if (addresses != nullptr) freeaddrinfo(addresses);
  }

  addrinfo* addresses = nullptr;
  int error = 0;
  std::atomic<bool> is_done = false;
};

/// getaddrinfo has no deadline, so it gets a thread that can be left behind. Otherwise that thread
/// is joined, or it could take a signal that the command means to hold back.
std::shared_ptr<Lookup> look_up(const Endpoint& endpoint, Clock::time_point deadline) {
  auto lookup = std::make_shared<Lookup>();
  std::thread thread([lookup, host = endpoint.host, port = endpoint.port] {
    const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    lookup->error = getaddrinfo(host.c_str(), port.c_str(), &hints, &lookup->addresses);
    lookup->is_done = true;
  });
  while (!lookup->is_done && Clock::now() < deadline) poll(nullptr, 0, 1);
  if (!lookup->is_done) {
    thread.detach();
    throw no_engine(endpoint, "looking up its name takes too long");
  }
  thread.join();
  if (lookup->error != 0) throw no_engine(endpoint, gai_strerror(lookup->error));
  return lookup;
}

/// Gives 0, or the error's number.
int connect_within(int socket, const addrinfo& address, int timeout_ms) {
  if (connect(socket, address.ai_addr, address.ai_addrlen) == 0) return 0;
  if (errno != EINPROGRESS) return errno;
  pollfd writable{socket, POLLOUT, 0};
  if (poll(&writable, 1, timeout_ms) != 1) return ETIMEDOUT;
  int error = 0;
  socklen_t size = sizeof error;
  return getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

core::Descriptor connect_to(const Endpoint& endpoint, Clock::time_point deadline) {
  const auto lookup = look_up(endpoint, deadline);
  int error = EAFNOSUPPORT;
  for (const addrinfo* address = lookup->addresses; address != nullptr;
       address = address->ai_next) {
    const int number = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (number < 0) continue;
    core::Descriptor attempt(number, "socket");
    const int on = 1;
    setsockopt(number, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    // An address that stays silent leaves time for the next.
    const int shares = address->ai_next != nullptr ? 2 : 1;
    error = connect_within(number, *address, milliseconds_until(deadline) / shares);
    if (error == 0) return attempt;
  }
  throw no_engine(endpoint, std::strerror(error));
}

}  // namespace

Connection::Connection(const Endpoint& endpoint, Clock::time_point deadline)
    : endpoint_(endpoint), socket_(connect_to(endpoint, deadline)) {}

void Connection::send(std::string_view bytes, Clock::time_point deadline) {
  while (!bytes.empty()) {
    const ssize_t size = ::send(socket_.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (size >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(size));
    } else if (is_transient(errno)) {
      await(POLLOUT, deadline);
    } else {
      throw lost(endpoint_);
    }
  }
}

std::string_view Connection::peek(std::size_t size, Clock::time_point deadline) {
  while (received_.size() < size) {
    await(POLLIN, deadline);
    std::array<char, 16384> buffer;
    const ssize_t count = recv(socket_.number(), buffer.data(), buffer.size(), 0);
    if (count > 0) {
      received_.append(buffer.data(), static_cast<std::size_t>(count));
    } else if (count == 0 || !is_transient(errno)) {
      throw lost(endpoint_);
    }
  }
  return received_;
}

std::string Connection::take(std::size_t size, Clock::time_point deadline) {
  std::string taken(peek(size, deadline).substr(0, size));
  received_.erase(0, size);
  return taken;
}

void Connection::await(short events, Clock::time_point deadline) const {
  // After half a message, the engine would take a halt for the rest of it.
  const int interruption = events == POLLIN ? interruption_ : -1;
  std::array<pollfd, 2> watched{{{socket_.number(), events, 0}, {interruption, POLLIN, 0}}};
  const int timeout_ms = milliseconds_until(deadline);
  if (timeout_ms == 0 || poll(watched.data(), watched.size(), timeout_ms) == 0) {
    throw std::runtime_error(endpoint_.url() +
                             " did not answer in time: the engine hangs, or the link is cut");
  }
  if (watched[1].revents != 0) throw Interrupted();
}

}  // namespace tactus::client
