// Answers plain HTTP requests.
#pragma once

#include <tactus/frontend.hpp>

#include <chrono>
#include <cstdint>
#include <functional>
#include <string_view>

#include "http.hpp"
#include "notices.hpp"
#include "router.hpp"
#include "stops.hpp"

namespace tactus::web {

Response response_to(const Refusal& refusal);

/// For any thread. To the engine, all plain HTTP callers are one client that never leaves: curl
/// hangs up after each call, and the motion that it asked for must go on.
class Api {
 public:
  /// Called once, at once or later on another thread.
  using Respond = std::function<void(Response)>;

  Api(Engine& engine, Notices& notices, Stops& stops);
  Api(const Api&) = delete;
  Api& operator=(const Api&) = delete;
  ~Api();

  /// `stops_at_arrival` is the count for the route's robot when the request's head came.
  void serve(const Route& route, std::uint64_t stops_at_arrival, std::string_view body,
             std::chrono::steady_clock::time_point now, const Respond& respond) const;

 private:
  Response read(const Route& route, std::chrono::steady_clock::time_point now) const;

  Engine& engine_;
  Notices& notices_;
  Stops& stops_;
  ClientId client_;
};

}  // namespace tactus::web
