// The sockets and the threads. Only server.cpp knows Boost.Beast.
#pragma once

#include <tactus/frontend.hpp>

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>

#include "guard.hpp"
#include "notices.hpp"
#include "stops.hpp"

namespace tactus::web {

struct ServerOptions {
  std::string address;
  std::uint16_t port = 0;
  Guard guard;
  std::chrono::steady_clock::duration request_timeout{};
  std::chrono::steady_clock::duration silence_timeout{};
};

/// Serves for as long as it exists. Destroy it only once the engine has called every completion.
class Server {
 public:
  /// Throws if it cannot listen.
  Server(const ServerOptions& options, Engine& engine, Notices& notices, Stops& stops);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  std::uint16_t port() const;

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

}  // namespace tactus::web
