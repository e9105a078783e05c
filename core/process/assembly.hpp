#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/config/config.hpp"
#include "core/control/cycle.hpp"
#include "core/control/loop_thread.hpp"
#include "core/delivery/event_log.hpp"
#include "core/process/frontend_host.hpp"
#include "core/services/services.hpp"

namespace tactus::core {

/// Every part of an engine, built from a config and joined up, with nothing started and no robot
/// touched. Runtime sets it going; tests step it by hand.
struct Assembly {
  /// Throws ConfigError.
  explicit Assembly(const Config& config, Cycle::ReadClock now_ns = &rt::MonotonicClock::now_ns);

  LoopSettings settings;
  Services services;
  std::optional<Cycle> cycle;
  std::optional<LoopThread> loop;
  std::optional<EventLog> events;
  std::vector<std::unique_ptr<FrontendHost>> frontends;
};

}  // namespace tactus::core
