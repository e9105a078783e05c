// Who is connected. The library notices neither a client that was killed, for ten minutes, nor one
// that has stopped reading, for which it would queue events without end; so a thread here watches.
#pragma once

#include <RobotRaconteur/ASIOStreamBaseTransport.h>
#include <tactus/frontend.hpp>

#include <atomic>
#include <chrono>
#include <future>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "library.hpp"

namespace tactus::raconteur {

inline constexpr std::uint32_t max_downsample = 1000;

/// One connection to one service.
struct Client {
  using Time = std::chrono::steady_clock::time_point;

  rr::ServerEndpointPtr endpoint;
  ClientId id = 0;
  std::atomic<std::uint32_t> downsample{0};
  Time probed_at{};                  // the watcher's alone
  std::atomic<bool> probing{false};  // the last probe has not left yet

  /// One state in downsample + 1, and still that when the very one was lost.
  bool wants(std::uint64_t seqno, std::uint64_t previous_seqno) const {
    const std::uint64_t stride = downsample.load(std::memory_order_relaxed) + 1;
    return seqno / stride != previous_seqno / stride;
  }
};

class Clients {
 public:
  explicit Clients(Engine& engine) : engine_(engine), watcher_([this] { watch(); }) {}
  Clients(const Clients&) = delete;
  Clients& operator=(const Clients&) = delete;
  ~Clients() { stop_watching(); }

  void stop_watching() {
    if (!watcher_.joinable()) return;
    stop_.set_value();
    watcher_.join();
    closing_.clear();
  }

  void add(const rr::ServerEndpointPtr& endpoint) {
    const std::lock_guard lock(mutex_);
    if (clients_.size() >= max_clients) {
      const std::string reason =
          "refused a Robot Raconteur client: " + std::to_string(max_clients) +
          " are connected already";
      engine_.log(LogLevel::warning, reason);
      throw rr::ConnectionException(reason);
    }
    const auto client = std::make_shared<Client>();
    client->endpoint = endpoint;
    client->id = engine_.open_client("Robot Raconteur client " + std::to_string(++opened_));
    client->probed_at = std::chrono::steady_clock::now();
    clients_[endpoint->GetLocalEndpoint()] = client;
  }

  void remove(std::uint32_t endpoint) {
    std::unique_lock lock(mutex_);
    const auto removed = clients_.extract(endpoint);
    lock.unlock();
    if (removed) engine_.close_client(removed.mapped()->id);
  }

  /// Null once it has gone.
  std::shared_ptr<Client> find(std::uint32_t endpoint) const {
    const std::lock_guard lock(mutex_);
    const auto found = clients_.find(endpoint);
    return found == clients_.end() ? nullptr : found->second;
  }

  /// Whose call or packet this thread is serving.
  std::shared_ptr<Client> caller() const {
    auto client = find(rr::ServerEndpoint::GetCurrentEndpoint()->GetLocalEndpoint());
    if (!client) throw rr::ConnectionException("the client has disconnected");
    return client;
  }

 private:
  using Connection = rr::detail::ASIOStreamBaseTransport;

  // The library stops accepting for good if it runs out of descriptors, of which 1024 is usual.
  static constexpr std::size_t max_clients = 768;
  static constexpr std::chrono::milliseconds watch_period{25};
  // Together less than the 12 s after which a blocked connection's heartbeat timer starts to spin.
  static constexpr std::chrono::seconds probe_period{2};
  static constexpr std::chrono::seconds probe_timeout{8};

  void watch() {
    const std::future<void> stopped = stop_.get_future();
    while (stopped.wait_for(watch_period) == std::future_status::timeout) {
      for (const auto& client : all()) {
        try {
          if (!check(client)) client->endpoint->service->RemoveClient(client->endpoint);
        } catch (const std::exception& error) {  // it closed meanwhile, which the next round sees
          engine_.log(LogLevel::debug, std::string("checking a client: ") + error.what());
        }
      }
      closing_.remove_if([](const std::future<void>& closed) {
        return closed.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
      });
    }
  }

  std::vector<std::shared_ptr<Client>> all() const {
    const std::lock_guard lock(mutex_);
    std::vector<std::shared_ptr<Client>> all;
    all.reserve(clients_.size());
    for (const auto& entry : clients_) all.push_back(entry.second);
    return all;
  }

  /// False if the client is gone, or is to go.
  bool check(const std::shared_ptr<Client>& client) {
    const auto connection =
        boost::dynamic_pointer_cast<Connection>(client->endpoint->GetTransportConnection());
    if (!connection || !connection->IsConnected()) return false;
    const Client::Time now = std::chrono::steady_clock::now();
    if (!client->probing && now - client->probed_at > probe_period) {
      client->probed_at = now;
      probe(*connection, client);
    } else if (client->probing && now - client->probed_at > probe_timeout) {
      engine_.log(LogLevel::warning, "dropped a Robot Raconteur client that had stopped reading");
      // With data unsent, closing lingers for 5 s.
      closing_.push_back(
          std::async(std::launch::async, &rr::ITransportConnection::Close, connection));
      return false;
    }
    return true;
  }

  /// Queues the protocol's heartbeat behind whatever else waits to be sent.
  static void probe(Connection& connection, const std::shared_ptr<Client>& client) {
    const auto message = rr::CreateMessage();
    message->header = rr::CreateMessageHeader();
    message->header->SenderNodeID = connection.GetNode()->NodeID();
    message->entries.push_back(rr::CreateMessageEntry(rr::MessageEntryType_ConnectionTest, ""));
    client->probing = true;
    connection.AsyncSendMessage(message, [weak = std::weak_ptr(client)](const Error& /*error*/) {
      if (const auto probed = weak.lock()) probed->probing = false;
    });
  }

  Engine& engine_;
  mutable std::mutex mutex_;
  std::map<std::uint32_t, std::shared_ptr<Client>> clients_;
  std::uint64_t opened_ = 0;
  std::list<std::future<void>> closing_;
  std::promise<void> stop_;
  std::thread watcher_;
};

/// A service that reports its clients.
class Service final : public rr::ServerContext {
 public:
  Service(const rr::ServiceFactoryPtr& type, const rr::RobotRaconteurNodePtr& owner,
          Clients& clients)
      : ServerContext(type, owner), clients_(clients) {}

  void AddClient(const rr::ServerEndpointPtr& endpoint) override {
    clients_.add(endpoint);
    ServerContext::AddClient(endpoint);
  }

  void RemoveClient(const rr::ServerEndpointPtr& endpoint) override {
    clients_.remove(endpoint->GetLocalEndpoint());
    ServerContext::RemoveClient(endpoint);
  }

 private:
  Clients& clients_;
};

}  // namespace tactus::raconteur
