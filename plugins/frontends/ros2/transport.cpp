#include "transport.hpp"

#include <fastdds/rtps/transport/ChainingTransport.h>
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastrtps/utils/IPLocator.h>

#include <algorithm>
#include <chrono>

namespace tactus::ros2 {
namespace {

namespace net = eprosima::fastdds::rtps;
namespace rtps = eprosima::fastrtps::rtps;

constexpr std::size_t max_peers = 1024;
constexpr std::uint32_t participants_per_machine = 120;  // as many as a domain has ports for
constexpr std::uint32_t socket_buffer_bytes = 4 << 20;   // or as much as the system allows

struct GatedDescriptor final : net::ChainingTransportDescriptor {
  GatedDescriptor(const std::shared_ptr<net::TransportDescriptorInterface>& udp, Gate& its_gate,
                  bool loopback)
      : ChainingTransportDescriptor(udp), gate(its_gate), is_loopback(loopback) {}

  net::TransportInterface* create_transport() const override;

  Gate& gate;
  bool is_loopback;
};

class GatedTransport final : public net::ChainingTransport {
 public:
  explicit GatedTransport(const GatedDescriptor& descriptor)
      : ChainingTransport(descriptor), descriptor_(descriptor) {}

  net::TransportDescriptorInterface* get_configuration() override { return &descriptor_; }

  bool send(rtps::SenderResource* sender, const rtps::octet* bytes, std::uint32_t size,
            rtps::LocatorsIterator* begin, rtps::LocatorsIterator* end,
            const std::chrono::steady_clock::time_point& deadline) override {
    return sender->send(bytes, size, begin, end, deadline);
  }

  void receive(net::TransportReceiverInterface* receiver, const rtps::octet* bytes,
               std::uint32_t size, const rtps::Locator_t& local,
               const rtps::Locator_t& remote) override {
    const std::vector<std::uint8_t> changed = descriptor_.gate.screen({bytes, size});
    receiver->OnDataReceived(changed.empty() ? bytes : changed.data(), size, local, remote);
  }

  // A peer that is heard on loopback is on this machine. With ROS's default settings it names only
  // its other addresses, but listens on loopback too. So no address that it names is ever used.
  bool transform_remote_locator(const rtps::Locator_t& named,
                                rtps::Locator_t& used) const override {
    if (!descriptor_.is_loopback) return ChainingTransport::transform_remote_locator(named, used);
    if (!IsLocatorSupported(named) || rtps::IPLocator::isMulticast(named)) return false;
    used = named;
    return rtps::IPLocator::setIPv4(used, std::string(loopback_address));
  }

 private:
  GatedDescriptor descriptor_;
};

net::TransportInterface* GatedDescriptor::create_transport() const {
  return new GatedTransport(*this);
}

}  // namespace

std::int64_t monotonic_ns() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

std::vector<std::uint8_t> Gate::screen(std::span<const std::uint8_t> datagram) {
  const std::optional<Participant> sender = sender_of(datagram);
  if (!sender) return {};
  Screened screened = without_huge_samples(datagram, max_bytes_);
  std::unique_lock lock(mutex_);
  if (peers_.size() == max_peers && !peers_.contains(*sender)) {
    peers_.erase(std::ranges::min_element(peers_, {},
                                          [](const auto& entry) { return entry.second.heard_ns; }));
  }
  Peer& peer = peers_[*sender];
  peer.heard_ns = monotonic_ns();
  const bool is_new_refusal = !screened.datagram.empty() &&
                              std::exchange(peer.last_refused, screened.sample) != screened.sample;
  lock.unlock();
  if (is_new_refusal) {
    on_refusal_("a message of " + std::to_string(screened.refused_bytes) +
                " bytes: max_message_bytes is " + std::to_string(max_bytes_));
  }
  return std::move(screened.datagram);
}

std::int64_t Gate::heard_ns(const Participant& participant) const {
  const std::scoped_lock lock(mutex_);
  const auto peer = peers_.find(participant);
  return peer == peers_.end() ? 0 : peer->second.heard_ns;
}

// Never shared memory, on which Fast DDS 2.9 aborts when a newer version starts on the machine.
std::shared_ptr<net::TransportDescriptorInterface> make_transport(const Settings& settings,
                                                                  Gate& gate) {
  const auto udp = std::make_shared<net::UDPv4TransportDescriptor>();
  udp->non_blocking_send = true;
  udp->maxInitialPeersRange = participants_per_machine;
  udp->sendBufferSize = udp->receiveBufferSize = socket_buffer_bytes;
  if (settings.address != any_address)
    udp->interfaceWhiteList = {std::string(loopback_address), settings.address};
  return std::make_shared<GatedDescriptor>(udp, gate, settings.address == loopback_address);
}

}  // namespace tactus::ros2
