// The wires and pipes that carry states. The library's own helpers would convert every state for
// nobody.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "gateway.hpp"
#include "library.hpp"

namespace tactus::raconteur {

/// Converts a state only if somebody is due to get it. Sending never waits: for a slow client the
/// library keeps the newest value alone.
template <typename Packet>
class StateWire {
 public:
  StateWire(const Gateway& gateway, std::function<Packet(const RobotState&)> convert)
      : gateway_(gateway), convert_(std::move(convert)) {}

  void attach(const rr::WirePtr<Packet>& wire) {
    wire->SetPeekInValueCallback([this](std::uint32_t /*endpoint*/) { return newest(); });
    wire->SetWireConnectCallback([this](const Connection& connection) { add(connection); });
  }

  void publish(const RobotState& state, std::uint64_t previous_seqno) {
    const std::lock_guard lock(mutex_);
    std::optional<Packet> packet;
    drop_readers_if([&](const Reader& reader) {
      if (!reader.client->wants(state.seqno, previous_seqno)) return false;
      if (!packet) packet = convert_(state);
      return !send(reader.connection.lock(), *packet);
    });
  }

 private:
  using Connection = rr::WireConnectionPtr<Packet>;

  struct Reader {
    boost::weak_ptr<rr::WireConnection<Packet>> connection;
    std::shared_ptr<Client> client;
  };

  Packet newest() const { return convert_(gateway_.state()); }

  void add(const Connection& connection) {
    const auto client = gateway_.clients().caller();
    const std::lock_guard lock(mutex_);
    drop_readers_if([&](const Reader& reader) { return reader.client == client; });
    connection->SetIgnoreInValue(true);
    if (send(connection, newest())) readers_.push_back({connection, client});
  }

  /// False if the connection has closed.
  static bool send(const Connection& connection, const Packet& packet) {
    try {
      if (connection) connection->SetOutValue(packet);
      return connection != nullptr;
    } catch (const std::exception&) {
      return false;
    }
  }

  template <typename Predicate>
  void drop_readers_if(Predicate drop) {
    readers_.erase(std::remove_if(readers_.begin(), readers_.end(), drop), readers_.end());
  }

  const Gateway& gateway_;
  std::function<Packet(const RobotState&)> convert_;
  std::mutex mutex_;
  std::vector<Reader> readers_;
};

/// A client that leaves too many packets unacknowledged misses the next ones.
template <typename Packet>
class StatePipe {
 public:
  StatePipe(const Gateway& gateway, std::function<Packet(const RobotState&)> convert)
      : gateway_(gateway), convert_(std::move(convert)) {}

  void attach(const rr::PipePtr<Packet>& pipe) {
    broadcaster_->Init(pipe, max_backlog);
    broadcaster_->SetPredicate([this](const auto& /*self*/, std::uint32_t endpoint, int /*index*/) {
      const auto client = gateway_.clients().find(endpoint);
      return client && client->wants(seqno_, previous_seqno_);
    });
  }

  void publish(const RobotState& state, std::uint64_t previous_seqno) {
    if (broadcaster_->GetActivePipeEndpointCount() == 0) return;
    seqno_ = state.seqno;
    previous_seqno_ = previous_seqno;
    broadcaster_->AsyncSendPacket(convert_(state), [] {});
  }

 private:
  static constexpr std::int32_t max_backlog = 100;

  const Gateway& gateway_;
  std::function<Packet(const RobotState&)> convert_;
  rr::PipeBroadcasterPtr<Packet> broadcaster_ = boost::make_shared<rr::PipeBroadcaster<Packet>>();
  std::uint64_t seqno_ = 0;  // these two are for the predicate, which runs inside publish
  std::uint64_t previous_seqno_ = 0;
};

}  // namespace tactus::raconteur
