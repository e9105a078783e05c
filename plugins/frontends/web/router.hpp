// Decides from its head alone what a request is for, so that a refused body is never stored.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "assets.hpp"
#include "guard.hpp"
#include "http.hpp"
#include "limits.hpp"

namespace tactus::web {

struct Route {
  enum class Kind : std::uint8_t {
    asset,
    health,
    metrics,
    engine,
    statistics,
    frontends,
    notices,
    robots,
    robot,
    state,
    mesh,
    command,
    stream,
  };

  Kind kind = Kind::asset;
  std::optional<std::size_t> robot{};  // a command without one is for every robot
  std::string command{};
  const Asset* asset = nullptr;
  std::string_view mesh_path{};   // in the robot's description
  std::uint64_t after_seqno = 0;  // of notices
  std::uint64_t rate_hz = 0;      // of a stream
  std::size_t body_limit = max_body_bytes;
};

/// Throws a Refusal.
Route route(const RequestHead& head, const Guard& guard, const std::vector<RobotInfo>& robots);

}  // namespace tactus::web
