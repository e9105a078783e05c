// All that the frontend does, on any bus.
#pragma once

#include <tactus/frontend.hpp>

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "bus.hpp"
#include "context.hpp"
#include "inbox.hpp"
#include "pilot.hpp"
#include "settings.hpp"
#include "ticker.hpp"

namespace tactus::ros2 {

/// Stops and velocities go to the engine on the bus's threads. Every other message waits in the
/// inbox for the frontend's thread. The bus must call no handler before the constructor has
/// returned, or once the destructor has begun.
class Node {
 public:
  /// `make_executor` gives one for each robot.
  Node(Engine& engine, const Settings& settings, Bus& bus,
       const std::function<Pilot::Executor()>& make_executor);
  ~Node();

  void on_state(const RobotState& state, std::int64_t now_ns);
  void on_notice(const Notice& notice);
  void empty_inbox();
  /// ROS stamps follow the system's clock, even if that is set while the engine runs.
  void set_unix_offset(std::int64_t offset_ns) { unix_offset_ns_ = offset_ns; }
  /// For any thread: counts a message that was refused unread, or could not be decoded.
  void count_refusal(std::string reason);

 private:
  class Robot;

  void step_pilots(std::int64_t state_ns, std::int64_t now_ns);
  void report_refusals(std::int64_t time_ns);

  Engine& engine_;
  const Settings& settings_;
  ClientId service_client_;
  std::atomic<std::int64_t> unix_offset_ns_;
  Inbox inbox_;
  Publisher& diagnostics_;
  std::vector<std::unique_ptr<Robot>> robots_;
  std::int64_t stepped_ns_ = 0;
  Ticker report_due_{1};

  std::mutex refusals_mutex_;
  std::uint64_t refusals_ = 0;
  std::uint64_t reported_refusals_ = 0;
  std::string last_refusal_;
};

}  // namespace tactus::ros2
