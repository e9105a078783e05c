#pragma once

#include <atomic>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace tactus::core {

/// The latest value of a few words, in memory that another process can spoil at any moment. One
/// object writes it and another reads it, and neither waits. It is a sequence lock with a checksum,
/// between two guards that no write mends. Nothing in the memory is used as an index or a length.
class Slot {
 public:
  using Word = std::uint64_t;
  enum class Reading : std::uint8_t { unchanged, fresh, corrupt };

  /// Whole cache lines, so that no two slots share one.
  static constexpr std::size_t words_for(std::size_t value_bytes) {
    return (value_bytes / sizeof(Word) + 4 + 7) / 8 * 8;
  }

  /// `value_bytes` is a multiple of a word.
  Slot(std::span<Word> memory, std::size_t value_bytes)
      : memory_(memory.first(value_bytes / sizeof(Word) + 4)), copy_(value_bytes / sizeof(Word)) {}

  /// Before a new process maps it.
  void mend_guards() const noexcept {
    store(0, guard);
    store(memory_.size() - 1, guard);
  }
  bool guards_hold() const noexcept {
    return load(0) == guard && load(memory_.size() - 1) == guard;
  }
  /// While it has no writer.
  void empty() const noexcept { store(version_at, 0); }
  /// A new writer counts from beyond all earlier ones, or a reader could take its value for old.
  void count_from(Word count) noexcept { version_ = 2 * count; }

  void write(const void* value) noexcept {
    std::memcpy(copy_.data(), value, copy_.size() * sizeof(Word));
    store(version_at, version_ + 1);  // odd: a write is under way
    version_ += 2;
    for (std::size_t i = 0; i < copy_.size(); ++i) store(value_at + i, copy_[i]);
    store(value_at + copy_.size(), checksum(version_));
    store(version_at, version_);
  }

  /// Changes `value` only if the reading is fresh.
  Reading read(void* value) noexcept {
    const Word version = load(version_at);
    if (version == version_ || version == 0 || version % 2 != 0) return Reading::unchanged;
    for (std::size_t i = 0; i < copy_.size(); ++i) copy_[i] = load(value_at + i);
    const Word sum = load(value_at + copy_.size());
    if (load(version_at) != version) return Reading::unchanged;
    if (sum != checksum(version)) return Reading::corrupt;
    version_ = version;
    std::memcpy(value, copy_.data(), copy_.size() * sizeof(Word));
    return Reading::fresh;
  }

 private:
  static_assert(std::atomic_ref<Word>::is_always_lock_free);
  static constexpr Word guard = 0x7461'6374'7573'2131;
  static constexpr std::size_t version_at = 1;
  static constexpr std::size_t value_at = 2;

  // Acquiring a word of a newer value makes its odd version visible to the check that follows.
  Word load(std::size_t at) const noexcept {
    return std::atomic_ref(memory_[at]).load(std::memory_order_acquire);
  }
  void store(std::size_t at, Word word) const noexcept {
    std::atomic_ref(memory_[at]).store(word, std::memory_order_release);
  }

  /// Each step is reversible, so a change to any one word changes the sum.
  Word checksum(Word sum) const noexcept {
    for (const Word word : copy_) {
      sum = (sum ^ word) * 0x9E37'79B9'7F4A'7C15;
      sum ^= sum >> 32;
    }
    return sum;
  }

  std::span<Word> memory_;
  std::vector<Word> copy_;
  Word version_ = 0;  // the last that this object wrote, or read
};

}  // namespace tactus::core
