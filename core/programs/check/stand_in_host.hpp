#pragma once

#include <tactus/description.hpp>

#include <atomic>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "core/loader/plugin_host.hpp"

namespace tactus::check {

/// The engine, as the plugin under check sees it. It prints the plugin's log, and remembers the
/// calls that the engine would silently drop or that the loop must not make.
class StandInHost final : public core::PluginHost {
 public:
  static constexpr std::int64_t checked_period_ns = 1'000'000;

  StandInHost() : PluginHost("checked", checked_period_ns) {}

  /// Before start.
  void expect(const Description& description) {
    description_ = description;
    set_limits(description.joints);
  }
  /// No thread, when the cycles are over.
  void set_loop_thread(std::thread::id thread) { loop_thread_ = thread; }

  std::optional<std::string> take_last_error();
  std::vector<std::string> misuses() const;

  void log(LogLevel level, std::string_view text) override;
  void store_signal(std::size_t index, std::span<const double> values) noexcept override;
  void publish_parameter(std::size_t index, const Value& value) override;
  void emit_event(std::size_t index, const Value& data) override;
  void answer(std::uint64_t id, const Result& result) override;
  const char* objection(std::uint64_t /*id*/) override { return "it was never made"; }

 private:
  /// Whether this is the loop's thread, which it remembers.
  bool catch_loop();

  Description description_;
  std::atomic<std::thread::id> loop_thread_;

  std::atomic<bool> called_from_loop_{false};
  std::atomic<bool> undeclared_{false};
  std::atomic<bool> answered_{false};

  std::mutex mutex_;  // guards the log and what follows
  std::optional<std::string> last_error_;
};

}  // namespace tactus::check
