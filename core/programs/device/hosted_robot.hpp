#pragma once

#include <atomic>
#include <deque>
#include <future>
#include <optional>

#include "core/isolation/device_end.hpp"
#include "core/isolation/message_socket.hpp"
#include "core/isolation/shared_memory.hpp"
#include "core/loader/local_device.hpp"
#include "core/programs/device/cycle_thread.hpp"
#include "core/services/request_queue.hpp"

namespace tactus::device {

/// One robot in tactus-device: the engine, as its plugin sees it. Beside the plugin's own calls,
/// it is for the main thread.
class HostedRobot final : public core::PluginHost {
 public:
  /// Loads the plugin and creates the device. Throws as LocalDevice does, and std::runtime_error.
  HostedRobot(std::uint32_t number, const core::message::Create& order,
              core::MessageSocket& engine);

  const Description& description() const { return device_->description(); }
  /// Throws std::runtime_error.
  void start(const core::message::Start& order);
  void take(core::message::Request request) { waiting_.push_back(std::move(request)); }
  void withdraw(std::uint64_t id);
  /// Hands over each request whose set-point the device has had. False if any is left waiting.
  bool release_requests();
  /// Call it regularly. Why this process must be replaced, or null.
  const char* watch(std::chrono::nanoseconds since_last_call);
  /// Ends the cycles and stops the device, on a thread of its own, which may never finish.
  std::future<void> stop();

  void log(LogLevel level, std::string_view text) override;
  void store_signal(std::size_t index, std::span<const double> values) noexcept override;
  void publish_parameter(std::size_t index, const Value& value) override;
  void emit_event(std::size_t index, const Value& data) override;
  void answer(std::uint64_t id, const Result& result) override { requests_.answer(id, result); }
  const char* objection(std::uint64_t id) override { return requests_.objection(id); }
  void leave_note(const std::string& text) override {
    if (started_) engine_.send(core::message::NoteLeft{number_, text});
  }

 private:
  /// For what can be done without while the engine is not reading.
  void offer(const core::Message& message);
  void send_answer(std::uint64_t id, const Result& result);

  std::uint32_t number_;
  core::MessageSocket& engine_;
  std::atomic<std::uint64_t> dropped_ = 0;
  std::optional<core::Mapping> memory_;
  std::optional<core::DeviceEnd> end_;
  std::atomic<bool> started_ = false;  // releases end_ to the plugin's threads
  std::deque<core::message::Request> waiting_;
  core::RequestQueue requests_;
  std::chrono::nanoseconds in_request_{};
  std::optional<core::LocalDevice> device_;
  std::optional<CycleThread> cycles_;
};

}  // namespace tactus::device
