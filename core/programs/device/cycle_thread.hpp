#pragma once

#include <atomic>
#include <future>
#include <thread>

#include "core/isolation/device_end.hpp"

namespace tactus::device {

/// Calls one device in step with the engine's loop. It wakes on a timer of its own, just after the
/// loop is expected to have written, so the loop makes no system call for it.
class CycleThread {
 public:
  CycleThread(core::DeviceEnd& end, std::int64_t period_ns, int priority);
  CycleThread(const CycleThread&) = delete;
  CycleThread& operator=(const CycleThread&) = delete;
  /// Only once await_end() has been true.
  ~CycleThread() { thread_.join(); }

  /// Call it regularly. A thread that takes most of a core goes without its priority meanwhile.
  void keep_from_hogging();
  void ask_to_end() { ending_ = true; }
  /// False if the device does not return from a call.
  bool await_end();

 private:
  void run();
  void await_setpoint();
  /// Or until it is asked to end.
  void sleep_until(std::int64_t time_ns) const;
  void set_priority(int priority);

  core::DeviceEnd& end_;
  std::int64_t period_ns_;
  int priority_;
  std::atomic<bool> ending_ = false;
  std::promise<void> ended_;
  std::int64_t last_written_ns_ = 0;  // by the loop
  bool hogs_ = false;
  std::int64_t watched_at_ns_;
  std::int64_t watched_cpu_ns_ = 0;
  std::thread thread_;
};

}  // namespace tactus::device
