#pragma once

#include <atomic>

namespace tactus::rt {

/// A figure that one thread keeps and any may read. It orders nothing else, and costs the writer
/// no more than a plain variable.
template <typename Number>
class Gauge {
  static_assert(std::atomic<Number>::is_always_lock_free);

 public:
  Number get() const noexcept { return value_.load(std::memory_order_relaxed); }
  void set(Number value) noexcept { value_.store(value, std::memory_order_relaxed); }
  void add(Number amount) noexcept { set(get() + amount); }
  void raise_to(Number value) noexcept {
    if (value > get()) set(value);
  }

 private:
  std::atomic<Number> value_{};
};

}  // namespace tactus::rt
