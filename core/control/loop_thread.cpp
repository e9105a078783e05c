#include "core/control/loop_thread.hpp"

#include <tactus/rt/clock.hpp>
#include <tactus/rt/signal_stack.hpp>

#include <pthread.h>

#include <future>

#include "core/control/cycle.hpp"

namespace tactus::core {
namespace {

double to_us(std::uint64_t ns) { return static_cast<double>(ns) / 1e3; }

Distribution summarise(const rt::Histogram& histogram) {
  const rt::Histogram::Snapshot snapshot = histogram.snapshot();
  Distribution distribution{.count = snapshot.count,
                            .sum_us = to_us(snapshot.sum),
                            .p50_us = to_us(snapshot.quantile(0.5)),
                            .p99_us = to_us(snapshot.quantile(0.99)),
                            .p999_us = to_us(snapshot.quantile(0.999)),
                            .max_us = to_us(snapshot.max)};
  for (const auto& bucket : snapshot.buckets) {
    distribution.buckets.push_back({to_us(bucket.upper), bucket.count});
  }
  return distribution;
}

}  // namespace

std::string spinning_advice(double load, double cpu_share, double safe_share) {
  const auto percent = [](double share) { return std::to_string(std::lround(100 * share)); };
  const double advised = std::min(std::ceil((load + 0.25) * 20) / 20, safe_share);
  const bool would_do = advised >= std::max(load + 0.1, cpu_share + 0.01);
  return "the loop's work leaves too little of its " + percent(cpu_share) +
         "% of a core for spinning: " +
         (would_do ? "set loop.cpu_budget_percent to " + percent(advised)
                   : "lower loop.rate_hz, or give this engine less to do");
}

rt::ThreadStatus LoopThread::prepare() {
  safe_share_ = rt::safe_cpu_share(rt::allowed_cpus().size(), rt::realtime_throttle_share());
  std::promise<rt::ThreadStatus> promise;
  std::future<rt::ThreadStatus> prepared = promise.get_future();
  thread_ = std::thread([this, promise = std::move(promise)]() mutable {
    pthread_setname_np(pthread_self(), thread_name);
    const rt::SignalStack stack;
    clockid_t clock{};
    pthread_getcpuclockid(pthread_self(), &clock);
    cpu_clock_ = clock;
    promise.set_value(rt::make_this_thread_realtime(settings_.priority, settings_.cpu));
    released_.wait(false);
    run();
  });
  rt::ThreadStatus status = prepared.get();
  realtime_ = status.realtime;
  return status;
}

double LoopThread::cpu_share() const {
  return settings_.wait == rt::Wait::spin ? safe_share_
                                          : std::min(settings_.cpu_budget, safe_share_);
}

void LoopThread::run() {
  rt::MonotonicClock clock;
  rt::Pacer pacer({settings_.period_ns(), settings_.wait, cpu_share(),
                   rt::origin_clear_of_tick(rt::MonotonicClock::now_ns())},
                  clock, pace_);
  while (!stopping_.load(std::memory_order_relaxed)) {
    const std::int64_t now_ns = pacer.wait();
    if (stopping_.load(std::memory_order_relaxed)) break;  // the devices may have been stopped
    pacer.note_hold(cycle_.run(now_ns, pacer.hold_allowance()));
    next_end_ns_.set(pacer.next_end_ns());
    cycle_done_.notify_all();
    if (restart_statistics_.load(std::memory_order_relaxed)) {
      restart_statistics_ = false;
      pace_.clear();
      cycle_.clear_statistics();
      cpu_start_ns_.set(rt::read_clock_ns(CLOCK_THREAD_CPUTIME_ID));
    }
  }
  cpu_end_ns_.set(rt::read_clock_ns(CLOCK_THREAD_CPUTIME_ID));
}

// A reader that sleeps on its own timer finds the cycle over, and the loop need not wake it. Waking
// another CPU costs the loop microseconds and, in a virtual machine, often a pause.
std::uint32_t LoopThread::await_cycle(std::uint32_t seen, std::chrono::nanoseconds timeout) {
  const std::int64_t end_ns = next_end_ns_.get();
  if (cycle_done_.count() == seen && end_ns - rt::MonotonicClock::now_ns() < timeout.count()) {
    rt::MonotonicClock::sleep_until(end_ns);
  }
  return cycle_done_.wait(seen, timeout);
}

void LoopThread::release() {
  released_ = true;
  released_.notify_one();
}

void LoopThread::stop() {
  ask_to_stop();
  release();
  if (thread_.joinable()) thread_.join();
}

void LoopThread::demote() {
  const sched_param ordinary{};
  pthread_setschedparam(thread_.native_handle(), SCHED_OTHER | SCHED_RESET_ON_FORK, &ordinary);
}

std::int64_t LoopThread::cpu_time_ns() const {
  const std::int64_t end_ns = cpu_end_ns_.get();
  return (end_ns != 0 ? end_ns : rt::read_clock_ns(cpu_clock_)) - cpu_start_ns_.get();
}

std::optional<std::string> LoopThread::why_it_cannot_spin() const {
  const double load = pace_.starving_load.get();
  if (load == 0) return std::nullopt;
  return spinning_advice(load, cpu_share(), safe_share_);
}

Statistics LoopThread::statistics() const {
  Statistics statistics{.cycles = pace_.cycles.get(),
                        .missed = pace_.missed.get(),
                        .realtime = realtime_,
                        .spin_us = static_cast<double>(pace_.spin_ns.get()) / 1e3,
                        .lateness = summarise(pace_.lateness),
                        .period_error = summarise(cycle_.period_error()),
                        .work = summarise(pace_.work),
                        .devices = cycle_.device_statistics()};
  if (const auto slots = static_cast<double>(statistics.cycles + statistics.missed); slots > 0) {
    statistics.cpu_percent = 100 * static_cast<double>(std::max<std::int64_t>(cpu_time_ns(), 0)) /
                             (slots * static_cast<double>(settings_.period_ns()));
  }
  return statistics;
}

}  // namespace tactus::core
