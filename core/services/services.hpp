#pragma once

#include <tactus/frontend.hpp>

#include <atomic>
#include <functional>
#include <memory>
#include <vector>

#include "core/control/policy.hpp"
#include "core/services/clients.hpp"
#include "core/services/controller_host.hpp"
#include "core/services/device_host.hpp"
#include "core/services/notice_bus.hpp"
#include "core/services/request_queue.hpp"
#include "core/services/trajectory_ledger.hpp"

namespace tactus::core {

/// What all frontends share, off the loop. Fixed in shape before any of them exists.
struct Services {
  EngineInfo info;
  std::int64_t period_ns = 0;
  std::vector<RobotInfo> robots;
  Clients clients;
  NoticeBus notices;
  RequestQueue requests;
  std::vector<std::unique_ptr<DeviceHost>> devices;  // by robot
  std::vector<Tolerance> start_tolerances;           // by robot
  std::vector<ControllerInfo> controllers;
  std::vector<std::unique_ptr<ControllerHost>> controller_hosts;  // by controller
  std::vector<std::function<FrontendHealth()>> frontend_health;   // by frontend; for any thread
  TrajectoryLedger trajectories;
  std::atomic<std::uint64_t> next_id{1};  // of requests, trajectories and journal entries
  std::atomic<bool> stopping{false};

  /// The controller that the loop is inside, or null.
  const ControllerInfo* controller_being_called() const noexcept {
    for (std::size_t i = 0; i < controllers.size(); ++i) {
      if (controller_hosts[i]->interface().is_being_called()) return &controllers[i];
    }
    return nullptr;
  }
};

}  // namespace tactus::core
