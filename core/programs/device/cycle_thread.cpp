#include "core/programs/device/cycle_thread.hpp"

#include <pthread.h>
#include <sys/prctl.h>

#include <tactus/rt/clock.hpp>
#include <tactus/rt/thread_setup.hpp>

namespace tactus::device {
namespace {

using rt::MonotonicClock;

constexpr std::int64_t longest_nap_ns = 10'000'000;
constexpr std::int64_t longest_wake_margin_ns = 200'000;  // for the loop's own jitter
constexpr std::int64_t read_lead_ns = 2'000'000;          // before the loop's next cycle
constexpr std::chrono::seconds end_patience{1};

}  // namespace

CycleThread::CycleThread(core::DeviceEnd& end, std::int64_t period_ns, int priority)
    : end_(end),
      period_ns_(period_ns),
      priority_(priority),
      watched_at_ns_(MonotonicClock::now_ns()),
      thread_([this] { run(); }) {
  set_priority(priority_);
}

void CycleThread::run() {
  prctl(PR_SET_NAME, "tactus-cycle");
  prctl(PR_SET_TIMERSLACK, 1);
  rt::allocate_thread_locals();
  while (!ending_) {
    const std::int64_t began_ns = MonotonicClock::now_ns();
    end_.read(began_ns);
    const std::int64_t took_ns = MonotonicClock::now_ns() - began_ns;
    await_setpoint();
    if (ending_) end_.leave(MonotonicClock::now_ns());
    end_.write(MonotonicClock::now_ns());
    // Under a slow loop, a read straight after the write would be old when the loop takes it.
    sleep_until(end_.setpoint().now_ns + period_ns_ - read_lead_ns - took_ns);
  }
  end_.receive();
  end_.leave(MonotonicClock::now_ns());
  while (true) {
    end_.read(MonotonicClock::now_ns());
    end_.write(MonotonicClock::now_ns());
    if (end_.has_left(MonotonicClock::now_ns())) break;
    MonotonicClock::sleep_until(MonotonicClock::now_ns() + std::min(period_ns_, longest_nap_ns));
  }
  ended_.set_value();
}

void CycleThread::await_setpoint() {
  const core::SetpointRecord& last = end_.setpoint();
  const std::int64_t margin_ns = std::min(period_ns_ / 4, longest_wake_margin_ns);
  if (MonotonicClock::now_ns() > last.valid_until_ns) {
    // The loop is silent, so these cycles pace themselves.
    if (end_.receive()) return;
    sleep_until(MonotonicClock::now_ns() + std::min(period_ns_, longest_nap_ns));
    end_.receive();
    return;
  }
  // The loop keeps to its grid, so after a cycle that was late the one before is the better guide.
  const std::int64_t before_ns = std::exchange(last_written_ns_, last.written_ns);
  const std::int64_t periods =
      std::max<std::int64_t>((last.written_ns - before_ns + margin_ns) / period_ns_, 1);
  sleep_until(std::min(last.written_ns, before_ns + periods * period_ns_) + period_ns_ + margin_ns);
  while (!end_.receive() && !ending_ && MonotonicClock::now_ns() <= last.valid_until_ns)
    sleep_until(MonotonicClock::now_ns() + margin_ns);
}

void CycleThread::sleep_until(std::int64_t time_ns) const {
  for (std::int64_t now_ns = MonotonicClock::now_ns(); now_ns < time_ns && !ending_;
       now_ns = MonotonicClock::now_ns())
    MonotonicClock::sleep_until(std::min(time_ns, now_ns + longest_nap_ns));
}

bool CycleThread::await_end() {
  const std::chrono::nanoseconds reaching(end_.owes_stop() ? core::DeviceEnd::reach_patience_ns
                                                           : 0);
  return ended_.get_future().wait_for(end_patience + reaching) == std::future_status::ready;
}

void CycleThread::keep_from_hogging() {
  clockid_t clock{};
  if (pthread_getcpuclockid(thread_.native_handle(), &clock) != 0) return;
  const std::int64_t cpu_ns = rt::read_clock_ns(clock);
  const std::int64_t now_ns = MonotonicClock::now_ns();
  const bool hogs = 2 * (cpu_ns - std::exchange(watched_cpu_ns_, cpu_ns)) >
                    now_ns - std::exchange(watched_at_ns_, now_ns);
  if (std::exchange(hogs_, hogs) != hogs) set_priority(hogs ? 0 : priority_);
}

// Without the right to a priority, the loop has none either and has said so.
void CycleThread::set_priority(int priority) {
  const sched_param parameters{.sched_priority = priority};
  pthread_setschedparam(thread_.native_handle(),
                        (priority > 0 ? SCHED_FIFO : SCHED_OTHER) | SCHED_RESET_ON_FORK,
                        &parameters);
}

}  // namespace tactus::device
