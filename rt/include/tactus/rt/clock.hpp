#pragma once

#include <cerrno>
#include <cstdint>
#include <ctime>

namespace tactus::rt {

inline constexpr std::int64_t ns_per_s = 1'000'000'000;

inline timespec to_timespec(std::int64_t ns) noexcept { return {ns / ns_per_s, ns % ns_per_s}; }

inline std::int64_t read_clock_ns(clockid_t clock) noexcept {
  timespec time{};
  clock_gettime(clock, &time);
  return time.tv_sec * ns_per_s + time.tv_nsec;
}

/// Pacer takes any type with these two members; the tests give it a manual one.
struct MonotonicClock {
  static std::int64_t now_ns() noexcept { return read_clock_ns(CLOCK_MONOTONIC); }

  static void sleep_until(std::int64_t time_ns) noexcept {
    const timespec time = to_timespec(time_ns);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, nullptr) == EINTR) {
    }
  }
};

}  // namespace tactus::rt
