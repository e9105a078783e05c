// From a client's JSON to commands. Only names and types are checked here: lengths, ranges and
// modes are the engine's to judge.
#pragma once

#include <tactus/frontend.hpp>

#include <cstddef>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include "http.hpp"
#include "orders.hpp"

namespace tactus::web {

/// Whether it is one of the commands that can be sent to every robot at once.
bool is_stop(std::string_view command);

// These three throw a Refusal.
void require_command(std::string_view command);
std::size_t robot_named(std::string_view name, const std::vector<RobotInfo>& robots);
/// A stop's body is not read, so that no mistake in it can keep a robot moving.
Order order_from_body(std::optional<std::size_t> robot, std::string_view command,
                      std::string_view body, const std::vector<RobotInfo>& robots);

struct Sample {
  std::size_t robot = 0;
  StreamCommand command;
};

/// What a client sent on a WebSocket.
struct Message {
  Value id;  // the client's own, to be given back with the result
  std::variant<Order, Sample, Refusal> content;
};

Message parse_message(std::string_view text, const std::vector<RobotInfo>& robots);

}  // namespace tactus::web
