// Who is connected. The library misses a killed client for ten minutes, a cut cable for 15 s or
// more, and a client that has stopped reading for good; so a thread here watches.
#pragma once

#include <tactus/frontend.hpp>

#include <atomic>
#include <chrono>
#include <future>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "departures.hpp"
#include "library.hpp"
#include "tcp_socket.hpp"

namespace tactus::raconteur {

inline constexpr std::uint32_t max_downsample = 1000;

/// One connection to one service.
struct Client {
  /// How long the watcher has been awake. It leaves out a suspension of the engine.
  using Time = std::chrono::steady_clock::duration;

  rr::ServerEndpointPtr endpoint;
  ClientId id = 0;
  std::atomic<std::uint32_t> downsample{0};
  std::atomic<bool> probing{false};   // the last probe has not left yet
  std::shared_ptr<TcpSocket> socket;  // null until it is known; see Clients::socket_of

  // The watcher's alone.
  std::optional<Time> probed_at;
  std::optional<Time> unacknowledged_since;
  std::uint64_t acknowledged_bytes = 0;
  bool is_known_to_be_unwatched = false;

  /// One state in downsample + 1, and still that when the very one was lost.
  bool wants(std::uint64_t seqno, std::uint64_t previous_seqno) const;
};

class Clients {
 public:
  Clients(Engine& engine, Departures& departures);
  Clients(const Clients&) = delete;
  Clients& operator=(const Clients&) = delete;
  ~Clients();

  Departures& departures() const { return departures_; }

  void stop_watching();
  void add(const rr::ServerEndpointPtr& endpoint);
  void remove(std::uint32_t endpoint);
  void set_socket(std::uint32_t endpoint, TcpSocket socket);

  /// With every state, to learn who owns a motion.
  void observe(const RobotState& state);

  /// Null once it has gone.
  std::shared_ptr<Client> find(std::uint32_t endpoint) const;

  /// Whose call or packet this thread is serving.
  std::shared_ptr<Client> caller() const;

  /// Whether that is the caller's own node, connected to the other kind of service.
  bool is_callers_sibling(ClientId id) const;

 private:
  void watch();
  std::vector<std::shared_ptr<Client>> all() const;

  /// False if the client is gone, or is to go.
  bool check(const std::shared_ptr<Client>& client, Client::Time now);
  bool owns_motion(const Client& client) const;
  bool is_cut_off(Client& client, Client::Time now) const;
  void drop(const Client& client, const rr::ITransportConnectionPtr& connection,
            const std::string& reason);
  std::shared_ptr<TcpSocket> socket_of(const Client& client) const;

  Engine& engine_;
  Departures& departures_;
  mutable std::mutex mutex_;
  std::map<std::uint32_t, std::shared_ptr<Client>> clients_;
  std::uint64_t opened_ = 0;
  std::vector<std::atomic<ClientId>> owners_;  // by robot
  std::list<std::future<void>> closing_;
  std::promise<void> stop_;
  std::thread watcher_;
};

/// A service that reports its clients.
class Service final : public rr::ServerContext {
 public:
  Service(const rr::ServiceFactoryPtr& type, const rr::RobotRaconteurNodePtr& owner,
          Clients& clients);

  void AddClient(const rr::ServerEndpointPtr& endpoint) override;
  void RemoveClient(const rr::ServerEndpointPtr& endpoint) override;

 private:
  Clients& clients_;
};

}  // namespace tactus::raconteur
