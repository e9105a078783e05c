#pragma once

#include <tactus/description.hpp>

#include <atomic>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

namespace tactus::check {

/// The engine, as the plugin under check sees it. It prints the plugin's log, and remembers the
/// calls that the engine would silently drop or that the loop must not make.
class StandInHost {
 public:
  static constexpr std::int64_t period_ns = 1'000'000;

  StandInHost();
  StandInHost(const StandInHost&) = delete;
  StandInHost& operator=(const StandInHost&) = delete;

  const tactus_host& table() const { return table_; }
  /// Before start.
  void expect(const Description& description) { description_ = description; }
  /// No thread, when the cycles are over.
  void set_loop_thread(std::thread::id thread) { loop_thread_ = thread; }

  std::optional<std::string> take_last_error();
  std::vector<std::string> misuses() const;

 private:
  static StandInHost& off_loop(void* context);
  void log(std::uint32_t level, const char* text);
  void check_signal(std::uint32_t index, std::uint32_t count);

  std::string program_directory_;
  tactus_host table_;
  Description description_;
  std::atomic<std::thread::id> loop_thread_;

  std::atomic<bool> called_from_loop_{false};
  std::atomic<bool> undeclared_{false};
  std::atomic<bool> answered_{false};

  std::mutex mutex_;  // guards the log and what follows
  std::optional<std::string> last_error_;
};

}  // namespace tactus::check
