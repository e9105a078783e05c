#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace tactus::rt {

/// Lets a real-time thread wake any number of readers with at most one system call, which never
/// blocks, and none if nobody waits.
class WakeSignal {
 public:
  void notify_all() noexcept;
  std::uint32_t count() const noexcept { return count_.load(); }
  /// Returns at once if there has been a notification since the call that returned `seen`.
  std::uint32_t wait(std::uint32_t seen, std::chrono::nanoseconds timeout) noexcept;

 private:
  std::atomic<std::uint32_t> count_{0};
  std::atomic<std::uint32_t> waiters_{0};
};

}  // namespace tactus::rt
