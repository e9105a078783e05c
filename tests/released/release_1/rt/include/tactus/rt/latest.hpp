// The latest-value exchange: a triple buffer.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <type_traits>

namespace tactus::rt {

inline constexpr std::size_t cache_line_bytes = 64;

/// One thread writes and one thread reads. Neither ever waits, and the reader always gets a whole
/// value: the newest, or a default one before the first write.
template <typename Item>
class Latest {
  static_assert(std::is_trivially_copyable_v<Item>);
  static_assert(std::atomic<unsigned>::is_always_lock_free);

 public:
  /// Writer: the slot to fill before publish(). It holds some older value.
  Item& draft() noexcept { return slots_[draft_].item; }

  void publish() noexcept {
    // Releases the draft to read(), and acquires the slot that read() has given up.
    draft_ = middle_.exchange(draft_ | fresh, std::memory_order_acq_rel) & ~fresh;
  }

  void write(const Item& item) noexcept {
    draft() = item;
    publish();
  }

  /// Reader: valid until its next call.
  const Item& read() noexcept {
    if ((middle_.load(std::memory_order_relaxed) & fresh) != 0) {
      // The mirror of publish().
      reading_ = middle_.exchange(reading_, std::memory_order_acq_rel) & ~fresh;
    }
    return slots_[reading_].item;
  }

 private:
  static constexpr unsigned fresh = 4;

  struct alignas(cache_line_bytes) Slot {
    Item item{};
  };

  std::array<Slot, 3> slots_{};
  alignas(cache_line_bytes) std::atomic<unsigned> middle_{1};
  alignas(cache_line_bytes) unsigned draft_ = 0;
  alignas(cache_line_bytes) unsigned reading_ = 2;
};

}  // namespace tactus::rt
