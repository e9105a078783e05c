#include "push_port.hpp"

#include <stdexcept>
#include <utility>

namespace tactus::robomaster {
namespace {

constexpr std::size_t max_waiting_pushes = 64;
constexpr int max_datagrams_a_look = 128;

}  // namespace

std::shared_ptr<PushPort> PushPort::open(const std::string& address, std::uint16_t port) {
  if (port == 0) return std::make_shared<PushPort>(address, port);
  static std::mutex mutex;
  static std::map<std::pair<std::string, std::uint16_t>, std::weak_ptr<PushPort>> ports;
  const std::scoped_lock lock(mutex);
  std::weak_ptr<PushPort>& known = ports[{address, port}];
  std::shared_ptr<PushPort> shared = known.lock();
  if (!shared) known = shared = std::make_shared<PushPort>(address, port);
  return shared;
}

PushPort::Mailbox::Mailbox(PushPort& port, std::string address)
    : port_(port), address_(std::move(address)) {
  const std::scoped_lock lock(port_.mutex_);
  if (!port_.mail_.try_emplace(address_).second) {
    throw std::runtime_error("another robot of this engine is already at " + address_);
  }
}

PushPort::Mailbox::~Mailbox() {
  const std::scoped_lock lock(port_.mutex_);
  port_.mail_.erase(address_);
}

std::deque<Push> PushPort::Mailbox::collect() {
  const std::scoped_lock lock(port_.mutex_);
  for (int count = 0; count < max_datagrams_a_look; ++count) {
    auto datagram = port_.socket_.receive();
    if (!datagram) break;
    const auto found = port_.mail_.find(datagram->address);
    if (found == port_.mail_.end()) continue;
    std::deque<Push>& waiting = found->second;
    if (waiting.size() == max_waiting_pushes) waiting.pop_front();
    waiting.push_back({std::move(datagram->bytes), Clock::now()});
  }
  return std::exchange(port_.mail_[address_], {});
}

}  // namespace tactus::robomaster
