// Hands a client's command to the engine, and gets back exactly one result.
#pragma once

#include <tactus/frontend.hpp>

#include <cstddef>
#include <optional>

namespace tactus::web {

struct Order {
  std::optional<std::size_t> robot;  // none: every robot
  Command command;
  bool until_finished = false;  // of a trajectory: the result tells how it ended
};

/// An order for every robot is done if all are, and otherwise has the first other result.
void submit(Engine& engine, ClientId client, Order order, Completion done);

}  // namespace tactus::web
