// Hands a client's command to the engine, and gets back exactly one result.
#pragma once

#include <tactus/frontend.hpp>

#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <string_view>

#include "notices.hpp"
#include "stops.hpp"

namespace tactus::web {

struct Order {
  std::optional<std::size_t> robot;  // none: every robot, which only a stop can be for
  std::string_view name;             // static
  Command command;
  bool until_finished = false;         // of a trajectory: the result tells how it ended
  std::uint64_t stops_at_arrival = 0;  // the robot's count
};

/// Whether it halts, disables or emergency-stops its robot.
bool is_stop(const Command& command);
Result voided_by_stop();
Result failure_from(const std::exception& error);

/// An order is void if a stop has come since it arrived, unless it stops or slows the robot.
/// A stop of every robot is done if all are, and confirmed if all are.
/// Two kinds of result become notices: the end of a trajectory that nobody waits for, and any other
/// command that is done with a remark, such as a stop that was not confirmed.
void submit(Engine& engine, Notices& notices, Stops& stops, ClientId client, Order order,
            Completion done);

}  // namespace tactus::web
