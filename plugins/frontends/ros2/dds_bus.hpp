// The bus on Fast DDS, with ROS 2's conventions for names, services and the graph.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <memory>

#include "bus.hpp"
#include "settings.hpp"
#include "transport.hpp"

namespace tactus::ros2 {

class DdsBus : public Bus {
 public:
  /// Once every endpoint exists: lists the node in the graph, and begins to call the handlers.
  virtual void open() = 0;
  /// Sends the replies that were waiting for their clients to be discovered.
  virtual void flush(std::int64_t now_ns) = 0;
  /// Gives the last replies a moment to arrive. Afterwards no handler or `on_refusal` runs.
  virtual void close() = 0;
};

/// Throws std::runtime_error.
std::unique_ptr<DdsBus> make_dds_bus(const Settings& settings, Engine& engine,
                                     Gate::OnRefusal on_refusal);

}  // namespace tactus::ros2
