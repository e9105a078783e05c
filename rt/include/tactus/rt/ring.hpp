// Fixed-capacity queues from one thread to one other. A full ring refuses; nothing ever waits.
#pragma once

#include <tactus/rt/gauge.hpp>

#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

#include <boost/lockfree/spsc_queue.hpp>

namespace tactus::rt {

template <typename Item>
class Ring {
  static_assert(std::is_trivially_copyable_v<Item>);

 public:
  explicit Ring(std::size_t capacity) : queue_(capacity) {
    // One lap touches every page now, rather than on a real-time thread.
    for (Item item{}; capacity > 0; --capacity) {
      queue_.push(item);
      queue_.pop(item);
    }
  }

  /// Producer.
  [[nodiscard]] bool push(const Item& item) noexcept { return queue_.push(item); }
  std::size_t room() const noexcept { return queue_.write_available(); }

  /// Consumer.
  [[nodiscard]] bool pop(Item& item) noexcept { return queue_.pop(item); }
  /// Consumer: visits the oldest item in place, and drops it. False if there is none.
  template <typename Visitor>
  bool consume_one(const Visitor& visit) noexcept {
    return queue_.consume_one(visit);
  }

 private:
  boost::lockfree::spsc_queue<Item> queue_;
};

/// A ring of frames whose one size is known only at start-up, so that only words in use are copied.
class FrameRing {
 public:
  using Word = std::uint64_t;

  FrameRing(std::size_t frame_words, std::size_t capacity)
      : queue_(frame_words * capacity), frame_words_(frame_words) {
    for (std::vector<Word> frame(frame_words); capacity > 0; --capacity) {
      push(frame);
      pop(frame);
    }
  }

  /// Producer: all of the frame or, when full, none of it, which is counted.
  void push(std::span<const Word> frame) noexcept {
    if (queue_.write_available() >= frame_words_) {
      queue_.push(frame.data(), frame_words_);
    } else {
      lost_.add(1);
    }
  }

  /// Consumer.
  std::size_t waiting() const noexcept { return queue_.read_available() / frame_words_; }
  bool pop(std::span<Word> frame) noexcept { return queue_.pop(frame.data(), frame_words_) > 0; }

  /// Any thread.
  std::uint64_t lost() const noexcept { return lost_.get(); }

 private:
  boost::lockfree::spsc_queue<Word> queue_;
  std::size_t frame_words_;
  Gauge<std::uint64_t> lost_;
};

}  // namespace tactus::rt
