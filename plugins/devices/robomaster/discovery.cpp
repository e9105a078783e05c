#include "discovery.hpp"

#include <tactus/support/socket.hpp>

#include <arpa/inet.h>
#include <netdb.h>

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

#include "protocol.hpp"

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;

/// A robot announces itself every 2 s.
constexpr auto announcement_round = 2300ms;
constexpr std::size_t max_announcers = 256;

std::string address_text(in_addr address) {
  std::array<char, INET_ADDRSTRLEN> text{};
  inet_ntop(AF_INET, &address, text.data(), text.size());
  return text.data();
}

std::string resolve(const std::string& host) {
  const addrinfo wanted{.ai_family = AF_INET};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, &wanted, &found)) {
    throw std::runtime_error("cannot find " + host + ": " + gai_strerror(error));
  }
  const in_addr address = reinterpret_cast<const sockaddr_in*>(found->ai_addr)->sin_addr;
  freeaddrinfo(found);
  return address_text(address);
}

}  // namespace

/// One socket for all the robots that are sought on its port.
struct Discovery::Listener {
  explicit Listener(const Settings& settings)
      : socket(settings.listen_address, settings.discovery_port) {}

  /// The robots that have announced themselves of late, from the lowest address.
  std::vector<std::string> announcers() {
    const auto now = Clock::now();
    std::erase_if(heard_at, [&](const auto& each) { return now - each.second > 5s; });
    for (std::size_t count = 0; count < max_announcers; ++count) {
      const auto datagram = socket.receive();
      if (!datagram) break;
      // An announcement cannot point the engine at some other machine.
      if (parse_announcement(datagram->bytes) == datagram->address &&
          heard_at.size() < max_announcers) {
        heard_at[ntohl(inet_addr(datagram->address.c_str()))] = now;
      }
    }
    std::vector<std::string> addresses;
    addresses.reserve(heard_at.size());
    for (const auto& [number, time] : heard_at) addresses.push_back(address_text({htonl(number)}));
    return addresses;
  }

  support::UdpSocket socket;
  Clock::time_point opened_at = Clock::now();
  std::map<std::uint32_t, Clock::time_point> heard_at;
};

struct Discovery::Roster {
  std::mutex mutex;
  std::vector<const Discovery*> robots;
};

Discovery::Roster& Discovery::roster() {
  static Roster roster;
  return roster;
}

Discovery::Discovery(const Settings& settings, const std::string& found_before)
    : settings_(settings),
      address_(settings.endpoint.host == "auto" ? found_before : settings.endpoint.host) {
  const std::scoped_lock lock(roster().mutex);
  roster().robots.push_back(this);
}

Discovery::~Discovery() {
  const std::scoped_lock lock(roster().mutex);
  std::erase(roster().robots, this);
}

std::string Discovery::find(const std::function<bool()>& wanted) {
  if (settings_.endpoint.host != "auto") {
    const std::string address = resolve(settings_.endpoint.host);
    const std::scoped_lock lock(roster().mutex);
    return address_ = address;
  }
  if (!address_.empty()) return address_;
  start_listening();
  for (const auto deadline = Clock::now() + 3s; Clock::now() < deadline && wanted();) {
    if (claim_an_address()) return address_;
    std::this_thread::sleep_for(50ms);
  }
  throw std::runtime_error("no robot has announced itself on UDP port " +
                           std::to_string(settings_.discovery_port) +
                           ". An EP does so only in router mode while nobody is connected, and an "
                           "S1 never does; otherwise give its address as host");
}

void Discovery::start_listening() {
  const std::scoped_lock lock(roster().mutex);
  for (const Discovery* other : roster().robots) {
    if (!listener_ && other->settings_.discovery_port == settings_.discovery_port) {
      listener_ = other->listener_;
    }
  }
  if (!listener_) listener_ = std::make_shared<Listener>(settings_);
}

bool Discovery::claim_an_address() {
  const std::scoped_lock lock(roster().mutex);
  std::vector<std::string> free = listener_->announcers();
  std::size_t seekers = 0;
  std::size_t place = 0;
  for (const Discovery* other : roster().robots) {
    if (other == this) place = seekers;
    if (!other->address_.empty() && !other->settings_.simulate) std::erase(free, other->address_);
    if (other->address_.empty() && other->settings_.discovery_port == settings_.discovery_port) {
      ++seekers;
    }
  }
  const bool all_heard =
      free.size() >= seekers || Clock::now() - listener_->opened_at > announcement_round;
  if (!all_heard || place >= free.size()) return false;
  address_ = free[place];
  listener_.reset();
  return true;
}

}  // namespace tactus::robomaster
