#include "clients.hpp"

#include <RobotRaconteur/ASIOStreamBaseTransport.h>

#include <algorithm>
#include <string>
#include <utility>

namespace tactus::raconteur {
namespace {

using StreamConnection = rr::detail::ASIOStreamBaseTransport;

// The library stops accepting for good if it runs out of descriptors, of which 1024 is usual.
constexpr std::size_t max_clients = 768;
constexpr std::chrono::milliseconds watch_period{25};
// Together less than the 12 s after which a blocked connection's heartbeat timer starts to spin.
constexpr std::chrono::seconds probe_period{2};
constexpr std::chrono::seconds probe_timeout{8};
// An owner's kernel gets something to acknowledge this often, and must do so in time.
constexpr std::chrono::milliseconds owner_probe_period{250};
constexpr std::chrono::seconds acknowledgement_timeout{2};
// A longer round means that the engine was held up, which is not a client's fault.
constexpr std::chrono::milliseconds longest_counted_round{250};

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

/// Such a connection has no link to lose.
bool is_local(rr::ITransportConnection& connection) {
  return boost::dynamic_pointer_cast<rr::LocalTransport>(connection.GetTransport()) != nullptr;
}

}  // namespace

bool Client::wants(std::uint64_t seqno, std::uint64_t previous_seqno) const {
  const std::uint64_t stride = downsample.load(std::memory_order_relaxed) + 1;
  return seqno / stride != previous_seqno / stride;
}

Clients::Clients(Engine& engine, Departures& departures)
    : engine_(engine),
      departures_(departures),
      owners_(engine.robots().size()),
      watcher_([this] { watch(); }) {}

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
  client->id = departures_.open("Robot Raconteur client " + std::to_string(++opened_));
  clients_[endpoint->GetLocalEndpoint()] = client;
}

void Clients::remove(std::uint32_t endpoint) {
  std::unique_lock lock(mutex_);
  const auto removed = clients_.extract(endpoint);
  lock.unlock();
  if (removed) departures_.close(removed.mapped()->id);
}

void Clients::set_socket(std::uint32_t endpoint, TcpSocket socket) {
  const std::lock_guard lock(mutex_);
  const auto found = clients_.find(endpoint);
  if (found != clients_.end())
    found->second->socket = std::make_shared<TcpSocket>(std::move(socket));
}

std::shared_ptr<TcpSocket> Clients::socket_of(const Client& client) const {
  const std::lock_guard lock(mutex_);
  return client.socket;
}

void Clients::observe(const RobotState& state) {
  owners_[state.robot].store(state.owner, std::memory_order_relaxed);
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
  Client::Time awake{};
  auto last_round = std::chrono::steady_clock::now();
  while (stopped.wait_for(watch_period) == std::future_status::timeout) {
    const auto now = std::chrono::steady_clock::now();
    awake += std::min<Client::Time>(now - std::exchange(last_round, now), longest_counted_round);
    for (const auto& client : all()) {
      try {
        if (!check(client, awake)) client->endpoint->service->RemoveClient(client->endpoint);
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

bool Clients::check(const std::shared_ptr<Client>& client, Client::Time now) {
  const auto connection =
      boost::dynamic_pointer_cast<StreamConnection>(client->endpoint->GetTransportConnection());
  if (!connection || !connection->IsConnected()) return false;
  const bool is_owner = owns_motion(*client);
  if (!is_owner) {
    client->unacknowledged_since.reset();  // with nothing moving, it may sit out a gap in its link
  } else if (!is_local(*connection) && is_cut_off(*client, now)) {
    drop(*client, connection, "owned a motion and could no longer be reached");
    return false;
  }
  const Client::Time since_probe = now - client->probed_at.value_or(now);
  if (client->probing) {
    if (since_probe <= probe_timeout) return true;
    drop(*client, connection, "had stopped reading");
    return false;
  }
  if (!client->probed_at) client->probed_at = now;
  if (since_probe > (is_owner ? owner_probe_period : probe_period)) {
    client->probed_at = now;
    probe(*connection, client);
  }
  return true;
}

bool Clients::owns_motion(const Client& client) const {
  return std::any_of(owners_.begin(), owners_.end(), [&](const std::atomic<ClientId>& owner) {
    return owner.load(std::memory_order_relaxed) == client.id;
  });
}

// Judged by TCP and not by replies, since the kernel of a busy client still acknowledges.
bool Clients::is_cut_off(Client& client, Client::Time now) const {
  const auto socket = socket_of(client);
  const auto delivery = socket ? socket->delivery() : std::nullopt;
  if (!socket && !std::exchange(client.is_known_to_be_unwatched, true)) {
    engine_.log(LogLevel::warning,
                "cannot watch the connection of a client that owns a motion: a cut cable may go "
                "unnoticed for 30 s");
  }
  if (!delivery || !delivery->awaits_peer) {
    client.unacknowledged_since.reset();
    return false;
  }
  if (!client.unacknowledged_since || delivery->acknowledged_bytes != client.acknowledged_bytes) {
    client.unacknowledged_since = now;
    client.acknowledged_bytes = delivery->acknowledged_bytes;
  }
  return now - *client.unacknowledged_since >= acknowledgement_timeout;
}

void Clients::drop(const Client& client, const rr::ITransportConnectionPtr& connection,
                   const std::string& reason) {
  engine_.log(LogLevel::warning, "dropped a Robot Raconteur client that " + reason);
  // Otherwise closing lingers for 5 s, and holds up every thread that touches the connection.
  if (const auto socket = socket_of(client)) socket->reset_on_close();
  closing_.push_back(std::async(std::launch::async, &rr::ITransportConnection::Close, connection));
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
