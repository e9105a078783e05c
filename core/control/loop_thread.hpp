#pragma once

#include <tactus/rt/pacer.hpp>
#include <tactus/rt/thread_setup.hpp>
#include <tactus/rt/wake_signal.hpp>
#include <tactus/statistics.hpp>

#include <atomic>
#include <cmath>
#include <optional>
#include <string>
#include <thread>

namespace tactus::core {

class Cycle;

struct LoopSettings {
  double rate_hz = 0;
  rt::Wait wait = rt::Wait::hybrid;
  double cpu_budget = 0;  // a share of one core, for the hybrid wait
  int priority = 0;
  std::optional<int> cpu;
  bool require_realtime = false;

  std::int64_t period_ns() const { return std::llround(1e9 / rate_hz); }
};

/// For a loop whose load leaves too little of its share of a core for spinning. No setting can give
/// it more than the safe share.
std::string spinning_advice(double load, double cpu_share, double safe_share);

/// Runs the cycle at a fixed rate, on a real-time thread if the system allows.
class LoopThread {
 public:
  static constexpr const char* thread_name = "tactus-loop";

  LoopThread(const LoopSettings& settings, Cycle& cycle) : settings_(settings), cycle_(cycle) {}
  LoopThread(const LoopThread&) = delete;
  LoopThread& operator=(const LoopThread&) = delete;
  ~LoopThread() { stop(); }

  /// Sets the thread up and says what it got. No cycle runs until release().
  rt::ThreadStatus prepare();
  void release();
  void ask_to_stop() { stopping_ = true; }
  /// Waits for the cycle under way, however long that takes.
  void stop();
  /// For a loop that hangs: takes away its priority, so that it starves nobody.
  void demote();

  /// For any other thread: waits until a cycle has ended since the call that returned `seen`.
  std::uint32_t await_cycle(std::uint32_t seen, std::chrono::nanoseconds timeout);
  Statistics statistics() const;
  /// If the work has left too little CPU time for spinning: that in words, and what would mend it.
  std::optional<std::string> why_it_cannot_spin() const;
  /// From the next cycle on.
  void restart_statistics() { restart_statistics_ = true; }

 private:
  void run();
  double cpu_share() const;
  std::int64_t cpu_time_ns() const;

  LoopSettings settings_;
  Cycle& cycle_;
  double safe_share_ = 0;
  std::atomic<bool> released_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> restart_statistics_ = true;
  std::atomic<bool> realtime_ = false;
  std::atomic<clockid_t> cpu_clock_{};
  rt::Gauge<std::int64_t> cpu_start_ns_;
  rt::Gauge<std::int64_t> cpu_end_ns_;  // zero while it runs
  rt::Gauge<std::int64_t> next_end_ns_;
  rt::WakeSignal cycle_done_;
  rt::PaceStatistics pace_;
  std::thread thread_;
};

}  // namespace tactus::core
