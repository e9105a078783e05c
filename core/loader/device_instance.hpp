#pragma once

#include <tactus/device_abi.h>
#include <tactus/description.hpp>

#include <memory>

namespace tactus::core {

/// One device's life cycle, across the C ABI.
class DeviceInstance {
 public:
  /// Creates and describes it, which touches no robot. `host` outlives it. Throws SettingError if
  /// the device turns its settings down, and PluginError for a wrong description.
  DeviceInstance(const tactus_device_plugin& plugin, const tactus_host& host,
                 const Value& settings);
  DeviceInstance(const DeviceInstance&) = delete;
  DeviceInstance& operator=(const DeviceInstance&) = delete;
  ~DeviceInstance() { stop(); }

  /// Checked and complete.
  const Description& description() const { return description_; }
  const tactus_device_plugin& plugin() const { return plugin_; }
  void* handle() const { return handle_.get(); }

  /// Throws std::runtime_error.
  void start();
  /// False if the device takes no requests.
  bool request(std::uint32_t kind, std::uint64_t id, std::uint32_t index, const Value& value);
  /// Does nothing unless it is running.
  void stop();

 private:
  tactus_device_plugin plugin_;
  std::unique_ptr<void, void (*)(void*)> handle_;
  Description description_;
  bool running_ = false;
};

}  // namespace tactus::core
