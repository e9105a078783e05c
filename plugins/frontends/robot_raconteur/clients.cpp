#include "clients.hpp"

#include <RobotRaconteur/ASIOStreamBaseTransport.h>

#include <string>

namespace tactus::raconteur {
namespace {

using StreamConnection = rr::detail::ASIOStreamBaseTransport;

// The library stops accepting for good if it runs out of descriptors, of which 1024 is usual.
constexpr std::size_t max_clients = 768;
constexpr std::chrono::milliseconds watch_period{25};
// Together less than the 12 s after which a blocked connection's heartbeat timer starts to spin.
constexpr std::chrono::seconds probe_period{2};
constexpr std::chrono::seconds probe_timeout{8};

/// Queues the protocol's heartbeat behind whatever else waits to be sent.
void probe(StreamConnection& connection, const std::shared_ptr<Client>& client) {
  const auto message = rr::CreateMessage();
  message->header = rr::CreateMessageHeader();
  message->header->SenderNodeID = connection.GetNode()->NodeID();
  message->entries.push_back(rr::CreateMessageEntry(rr::MessageEntryType_ConnectionTest, ""));
  client->probing = true;
  connection.AsyncSendMessage(message, [weak = std::weak_ptr(client)](const Error& /*error*/) {
    if (const auto probed = weak.lock()) probed->probing = false;
  });
}

}  // namespace

bool Client::wants(std::uint64_t seqno, std::uint64_t previous_seqno) const {
  const std::uint64_t stride = downsample.load(std::memory_order_relaxed) + 1;
  return seqno / stride != previous_seqno / stride;
}

Clients::Clients(Engine& engine) : engine_(engine), watcher_([this] { watch(); }) {}

Clients::~Clients() { stop_watching(); }

void Clients::stop_watching() {
  if (!watcher_.joinable()) return;
  stop_.set_value();
  watcher_.join();
  closing_.clear();
}

void Clients::add(const rr::ServerEndpointPtr& endpoint) {
  const std::lock_guard lock(mutex_);
  if (clients_.size() >= max_clients) {
    const std::string reason = "refused a Robot Raconteur client: " + std::to_string(max_clients) +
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

void Clients::remove(std::uint32_t endpoint) {
  std::unique_lock lock(mutex_);
  const auto removed = clients_.extract(endpoint);
  lock.unlock();
  if (removed) engine_.close_client(removed.mapped()->id);
}

std::shared_ptr<Client> Clients::find(std::uint32_t endpoint) const {
  const std::lock_guard lock(mutex_);
  const auto found = clients_.find(endpoint);
  return found == clients_.end() ? nullptr : found->second;
}

std::shared_ptr<Client> Clients::caller() const {
  auto client = find(rr::ServerEndpoint::GetCurrentEndpoint()->GetLocalEndpoint());
  if (!client) throw rr::ConnectionException("the client has disconnected");
  return client;
}

bool Clients::is_callers_sibling(ClientId id) const {
  const rr::ServerEndpointPtr own = caller()->endpoint;
  for (const auto& client : all()) {
    if (client->id != id) continue;
    return client->endpoint->GetRemoteNodeID() == own->GetRemoteNodeID() &&
           client->endpoint->service->GetServiceDef() != own->service->GetServiceDef();
  }
  return false;
}

void Clients::watch() {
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

std::vector<std::shared_ptr<Client>> Clients::all() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<Client>> all;
  all.reserve(clients_.size());
  for (const auto& entry : clients_) all.push_back(entry.second);
  return all;
}

bool Clients::check(const std::shared_ptr<Client>& client) {
  const auto connection =
      boost::dynamic_pointer_cast<StreamConnection>(client->endpoint->GetTransportConnection());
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

Service::Service(const rr::ServiceFactoryPtr& type, const rr::RobotRaconteurNodePtr& owner,
                 Clients& clients)
    : ServerContext(type, owner), clients_(clients) {}

void Service::AddClient(const rr::ServerEndpointPtr& endpoint) {
  clients_.add(endpoint);
  ServerContext::AddClient(endpoint);
}

void Service::RemoveClient(const rr::ServerEndpointPtr& endpoint) {
  clients_.remove(endpoint->GetLocalEndpoint());
  ServerContext::RemoveClient(endpoint);
}

}  // namespace tactus::raconteur
