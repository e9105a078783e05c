#pragma once

#include <tactus/commands.hpp>
#include <tactus/description.hpp>

#include <chrono>

#include "core/control/hardware_interface.hpp"
#include "core/control/shared_state.hpp"

namespace tactus::core {

struct DeviceRequest {
  std::uint64_t id = 0;
  std::uint32_t kind = 0;
  std::uint32_t index = 0;
  Value value;
  bool moves = false;                   // then it has no deadline: a stop ends it
  const StopFlag* voided_by = nullptr;  // for one that needs the robot enabled
  std::uint64_t stop_epoch = 0;         // when it was submitted
  std::chrono::steady_clock::time_point submitted_at = std::chrono::steady_clock::now();
};

/// One robot's device, created and described, in this process or in another.
class DeviceInstance {
 public:
  DeviceInstance() = default;
  DeviceInstance(const DeviceInstance&) = delete;
  DeviceInstance& operator=(const DeviceInstance&) = delete;
  virtual ~DeviceInstance() = default;

  /// Checked and complete.
  virtual const Description& description() const = 0;
  virtual DeviceCalls calls() = 0;

  /// Throws std::runtime_error.
  virtual void start() = 0;
  /// False if the device takes no requests.
  virtual bool request(const DeviceRequest& request) = 0;
  /// The caller of that request has had its answer, from the device or not.
  virtual void withdraw(std::uint64_t /*id*/) {}
  /// Loads the plugin anew. `halt` is called if and when the old one is to go.
  virtual void restart(std::function<void()> halt, Completion done) = 0;
  /// For any thread but the loop's. Does nothing unless it is running. False if the robot may not
  /// have been stopped, which has been logged.
  virtual bool stop() = 0;
  /// After this long in stop(), it hangs.
  virtual std::chrono::seconds stop_patience() const { return std::chrono::seconds(5); }
};

}  // namespace tactus::core
