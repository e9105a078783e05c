#pragma once

#include <semaphore.h>

#include <atomic>
#include <optional>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "core/process/assembly.hpp"

namespace tactus::core {

/// While it lives, a fatal signal or a plugin's exit() is traced to its plugin or thread, and the
/// devices get up to a second to stop their robots. Then the process ends as it would have.
/// There can be only one.
class CrashGuard {
 public:
  explicit CrashGuard(Assembly& assembly);
  CrashGuard(const CrashGuard&) = delete;
  CrashGuard& operator=(const CrashGuard&) = delete;
  ~CrashGuard();

 private:
  // On the thread that crashed, where nothing may allocate or lock.
  static void on_signal(int signal);
  static void on_exit();
  void see_robots_stopped(std::string_view event, std::string_view name) noexcept;
  std::optional<std::size_t> robot_at_fault(std::string_view thread) const noexcept;

  // On a thread that was started beforehand.
  void rescue();

  Assembly& assembly_;
  pid_t pid_;
  std::vector<std::string> thread_names_;  // by robot
  std::atomic<bool> crashed_ = false;
  std::optional<std::size_t> culprit_;  // released by alarm_
  sem_t alarm_{};
  std::atomic<bool> rescued_ = false;
  std::thread rescuer_;
};

}  // namespace tactus::core
