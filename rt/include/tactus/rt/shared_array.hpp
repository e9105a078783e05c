#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <thread>
#include <vector>

namespace tactus::rt {

/// A few numbers that any thread may replace without waiting, and any other thread may read whole:
/// a sequence lock.
class SharedArray {
 public:
  explicit SharedArray(std::size_t size) : values_(size) {}

  /// False, and nothing changes, if another write is under way.
  bool try_write(std::span<const double> values) noexcept {
    // An odd version is a write in progress. Acquires the previous writer's release below.
    const std::uint64_t version = version_.fetch_or(1, std::memory_order_acquire);
    if (version % 2 != 0) return false;
    for (std::size_t i = 0; i < values_.size(); ++i) {
      values_[i].store(values[i], std::memory_order_release);
    }
    version_.store(version + 2, std::memory_order_release);
    return true;
  }

  /// False, and the copy may be torn, if a write is under way.
  bool try_read(std::span<double> copy) const noexcept {
    const std::uint64_t version = version_.load(std::memory_order_acquire);
    // Acquiring a newer value makes its odd version visible to the check that follows.
    for (std::size_t i = 0; i < values_.size(); ++i) {
      copy[i] = values_[i].load(std::memory_order_acquire);
    }
    return version % 2 == 0 && version == version_.load(std::memory_order_relaxed);
  }

  /// Nothing before the first write. Not for real-time threads.
  std::optional<std::vector<double>> read() const {
    if (version_.load(std::memory_order_acquire) < 2) return std::nullopt;
    std::vector<double> copy(values_.size());
    while (!try_read(copy)) std::this_thread::yield();
    return copy;
  }

  std::size_t size() const noexcept { return values_.size(); }

 private:
  std::atomic<std::uint64_t> version_{0};
  std::vector<std::atomic<double>> values_;
};

}  // namespace tactus::rt
