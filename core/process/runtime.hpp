#pragma once

#include <tactus/rt/thread_setup.hpp>

#include <chrono>
#include <functional>
#include <future>
#include <optional>

#include "core/process/assembly.hpp"
#include "core/process/crash_guard.hpp"
#include "core/process/signal_watch.hpp"

namespace tactus::core {

/// Starts an assembly's parts in order, watches over them, and stops them in order. Main thread.
class Runtime {
 public:
  Runtime(Assembly& assembly, SignalWatch& signals);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime() { stop(); }

  /// False if a signal came first. Throws if a part cannot start.
  bool start();
  /// Logs the loop's events for that long. False if a signal has come or the loop hangs.
  bool watch(std::chrono::duration<double> duration);
  /// Stops every robot, then the rest. If a plugin hangs, it ends the process with status 1.
  void stop();

  const rt::ThreadStatus& thread_status() const { return thread_status_; }

 private:
  void secure_realtime();
  void await_robots();
  /// Waits a moment, logging, and keeps an eye on the loop.
  void tick();
  void warn_if_loop_cannot_spin();
  /// False if the loop hangs or the time runs out first.
  bool tick_until(const std::function<bool()>& condition, std::chrono::duration<double> patience);
  void raise_on_all(std::uint64_t stop);
  void bring_robots_to_rest();
  void stop_devices();

  Assembly& assembly_;
  Services& services_;
  SignalWatch& signals_;
  CrashGuard crash_guard_;
  std::optional<rt::CpuLatencyHold> latency_hold_;
  rt::ThreadStatus thread_status_;
  std::vector<std::future<bool>> device_stops_;  // kept, since destroying one waits for it
  bool loop_running_ = false;
  bool stopped_ = false;
  bool hung_ = false;
  bool warned_of_spinning_ = false;
  std::uint64_t last_finished_ = 0;
  int ticks_without_progress_ = 0;
};

}  // namespace tactus::core
