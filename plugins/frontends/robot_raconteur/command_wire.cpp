#include "command_wire.hpp"

#include <memory>
#include <stdexcept>

#include "motions.hpp"

namespace tactus::raconteur {

void CommandWire::attach(const rr::WirePtr<Packet>& wire) {
  wire->SetWireConnectCallback([this](const Connection& connection) { add(connection); });
  wire->SetPokeOutValueCallback(
      [this](const Packet& packet, const rr::TimeSpec& /*time*/, std::uint32_t /*endpoint*/) {
        const ClientId client = gateway_.commander();
        const std::lock_guard lock(mutex_);
        pass_on(client, packet);
      });
  wire->SetPeekOutValueCallback([this](std::uint32_t /*endpoint*/) {
    const std::lock_guard lock(mutex_);
    if (!last_) throw rr::ValueNotSetException("no command has been sent");
    return last_;
  });
}

void CommandWire::add(const Connection& connection) {
  gateway_.commander();
  connection->WireValueChanged.disconnect_all_slots();  // a client may connect twice
  connection->WireValueChanged.connect(
      [this, newest = std::make_shared<rr::TimeSpec>(0, 0)](
          const Connection& /*from*/, const Packet& packet, rr::TimeSpec sent_at) {
        const std::lock_guard lock(mutex_);
        // Two threads can overtake each other with one client's packets.
        if (sent_at < *newest) return;
        *newest = sent_at;
        try {
          pass_on(gateway_.commander(), packet);
        } catch (const rr::RobotRaconteurException& refusal) {
          gateway_.engine().reject_stream(gateway_.index(), refusal.Message);
        }
      });
}

void CommandWire::pass_on(ClientId client, const Packet& packet) {
  last_ = packet;
  try {
    gateway_.engine().stream(gateway_.index(), client,
                             stream_from(packet, kind_, gateway_.description().joints));
  } catch (const std::invalid_argument& error) {
    gateway_.engine().reject_stream(gateway_.index(), error.what());
  }
}

}  // namespace tactus::raconteur
