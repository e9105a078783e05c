#pragma once

#include <tactus/device_abi.h>

#include <memory>
#include <mutex>

#include "core/loader/device_instance.hpp"
#include "core/loader/plugin_host.hpp"

namespace tactus::core {

/// A device in this process, across the C ABI.
class LocalDevice final : public DeviceInstance {
 public:
  /// Creates and describes it, which touches no robot. `host` outlives it. Throws SettingError if
  /// the device turns its settings down, and PluginError for a wrong description.
  LocalDevice(const tactus_device_plugin& plugin, const PluginHost& host, const Value& settings);
  ~LocalDevice() override { stop(); }

  const Description& description() const override { return description_; }
  DeviceCalls calls() override { return {handle_.get(), plugin_.read, plugin_.write}; }

  void start() override;
  bool request(const DeviceRequest& request) override;
  void restart(std::function<void()> halt, Completion done) override;
  bool stop() override;

 private:
  tactus_device_plugin plugin_;
  std::unique_ptr<void, void (*)(void*)> handle_;
  Description description_;
  std::mutex stopping_;  // a second caller of stop() waits for the first
  std::atomic<bool> running_ = false;
};

}  // namespace tactus::core
