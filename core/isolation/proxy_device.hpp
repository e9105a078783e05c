#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <set>

#include "core/config/config.hpp"
#include "core/isolation/engine_end.hpp"
#include "core/isolation/library_file.hpp"
#include "core/isolation/messages.hpp"
#include "core/isolation/shared_memory.hpp"
#include "core/services/device_host.hpp"

namespace tactus::core {

class DeviceProcess;

/// An isolated robot's device, as the rest of the engine sees it.
class ProxyDevice final : public DeviceInstance {
 public:
  /// Has the device created and described in that process. Throws as LocalDevice does, and
  /// std::runtime_error if the process fails.
  static std::unique_ptr<ProxyDevice> create(std::shared_ptr<DeviceProcess> process,
                                             DeviceHost& host, const PluginSection& robot,
                                             const std::filesystem::path& config_folder);
  ~ProxyDevice() override { stop(); }

  const Description& description() const override { return description_; }
  DeviceCalls calls() override;
  void start() override;
  bool request(const DeviceRequest& request) override;
  void withdraw(std::uint64_t id) override;
  void restart(std::function<void()> halt, Completion done) override;
  bool stop() override;
  std::chrono::seconds stop_patience() const override;

  // For its DeviceProcess.
  DeviceHost& host() const { return host_; }
  EngineEnd& end() { return *end_; }
  const std::string& plugin_name() const { return plugin_name_; }
  LibraryFile& library() { return library_; }
  message::Create order_to_create(const LibraryFile& library) const;
  /// Throws PluginError unless that is the description that the engine was built around.
  void expect_same(const Description& declared) const;
  /// Also takes the engine's side back to how a new device finds it.
  message::Start prepare_to_start(std::uint64_t generation);
  void keep_note(std::string text) { order_.note = std::move(text); }
  /// An answer, an event or a parameter's change. They are passed on in the order that they came.
  void take(Message news);
  /// An answer waits until the loop has seen its effect. False if anything is left waiting.
  bool release_news();
  /// Whether it is a real robot that may still be moving, were its process to fail now.
  bool needs_stop() const { return !description_.simulated && end_->was_driven(); }
  /// The process is gone: the robot goes offline, and its requests fail.
  void disconnect(const std::string& outage, const std::string& reason_for_requests);

 private:
  ProxyDevice(std::shared_ptr<DeviceProcess> process, DeviceHost& host, const PluginSection& robot,
              const std::filesystem::path& config_folder);

  void pass_on_oldest();

  std::shared_ptr<DeviceProcess> process_;
  DeviceHost& host_;
  std::string plugin_name_;
  LibraryFile library_;
  message::Create order_;
  Description declared_;
  Description description_;
  std::size_t memory_offset_ = 0;
  std::optional<Mapping> memory_;
  std::optional<EngineEnd> end_;
  std::uint32_t number_;  // in its process
  std::deque<Message> news_;

  std::mutex mutex_;  // guards what follows
  std::set<std::uint64_t> requests_;
};

}  // namespace tactus::core
