#pragma once

#include <tactus/frontend.hpp>
#include <tactus/rt/clock.hpp>

#include <atomic>
#include <mutex>
#include <utility>
#include <vector>

namespace tactus::core {

/// Passes notices from any thread but the loop's to every frontend.
class NoticeBoard {
 public:
  /// One frontend's notices. When it is full the newest are dropped, and a gap says how many.
  class Inbox {
   public:
    std::vector<Notice> take() {
      const std::scoped_lock lock(mutex_);
      if (const std::uint64_t lost = std::exchange(lost_, 0)) {
        notices_.push_back({Notice::Kind::gap, 0, rt::MonotonicClock::now_ns(), "", lost});
      }
      bytes_ = 0;
      return std::exchange(notices_, {});
    }

   private:
    friend NoticeBoard;
    static constexpr std::size_t capacity_bytes = 32 << 20;

    std::mutex mutex_;
    std::vector<Notice> notices_;
    std::size_t bytes_ = 0;
    std::uint64_t lost_ = 0;
    bool journal_ = false;
  };

  void subscribe(Inbox& inbox, bool journal) {
    const std::scoped_lock lock(mutex_);
    inbox.journal_ = journal;
    inboxes_.push_back(&inbox);
    if (journal) journal_wanted_ = true;
  }

  void unsubscribe(Inbox& inbox) {
    const std::scoped_lock lock(mutex_);
    std::erase(inboxes_, &inbox);
  }

  bool journal_wanted() const { return journal_wanted_; }

  void post(Notice::Kind kind, std::size_t robot, const std::string& name, const Value& data) {
    const bool journal = kind == Notice::Kind::command || kind == Notice::Kind::result;
    const std::size_t bytes = sizeof(Notice) + bytes_in(data);
    const std::int64_t time_ns = rt::MonotonicClock::now_ns();
    const std::scoped_lock lock(mutex_);
    for (Inbox* inbox : inboxes_) {
      if (journal && !inbox->journal_) continue;
      const std::scoped_lock inbox_lock(inbox->mutex_);
      if (inbox->bytes_ + bytes <= Inbox::capacity_bytes) {
        inbox->bytes_ += bytes;
        inbox->notices_.push_back({kind, robot, time_ns, name, data});
      } else {
        ++inbox->lost_;
      }
    }
  }

 private:
  static std::size_t bytes_in(const Value& value) {
    std::size_t bytes = sizeof value + value.text().size();
    for (const std::string& name : value.names()) bytes += sizeof(std::string) + name.size();
    for (const Value& item : value.items()) bytes += bytes_in(item);
    return bytes;
  }

  std::mutex mutex_;
  std::vector<Inbox*> inboxes_;
  std::atomic<bool> journal_wanted_ = false;
};

}  // namespace tactus::core
