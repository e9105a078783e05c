#pragma once

#include <tactus/rt/clock.hpp>
#include <tactus/rt/shared_array.hpp>

namespace tactus::core {

/// A signal's or a parameter's newest values, for any thread.
struct SharedNumbers {
  explicit SharedNumbers(std::size_t count) : values(count) {}

  void store(std::span<const double> newer) noexcept {
    // Of two writes at the same instant, either may stand.
    if (values.try_write(newer)) time_ns = rt::MonotonicClock::now_ns();
  }

  rt::SharedArray values;
  std::atomic<std::int64_t> time_ns{0};  // zero until it has any
};

}  // namespace tactus::core
