#include <tactus/rt/wake_signal.hpp>

#include <tactus/rt/clock.hpp>

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>

namespace tactus::rt {

// A bare futex: a condition variable would lock, and std::atomic::wait has no timeout.
// Both sides are sequentially consistent, so either notify_all sees the waiter or the waiter sees
// the new count.

void WakeSignal::notify_all() noexcept {
  count_.fetch_add(1);
  if (waiters_.load() != 0) syscall(SYS_futex, &count_, FUTEX_WAKE_PRIVATE, INT_MAX);
}

std::uint32_t WakeSignal::wait(std::uint32_t seen, std::chrono::nanoseconds timeout) noexcept {
  if (const std::uint32_t present = count(); present != seen) return present;
  const timespec span = to_timespec(timeout.count());
  waiters_.fetch_add(1);
  syscall(SYS_futex, &count_, FUTEX_WAIT_PRIVATE, seen, &span);
  waiters_.fetch_sub(1);
  return count_.load();
}

}  // namespace tactus::rt
