#pragma once

#include <tactus/frontend.hpp>
#include <tactus/rt/clock.hpp>

#include <atomic>
#include <mutex>
#include <utility>
#include <vector>

namespace tactus::core {

/// Passes notices from any thread but the loop's to every frontend.
class NoticeBus {
 public:
  /// One frontend's notices. When it is full the newest are dropped, and a gap says how many.
  class Subscription {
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
    friend NoticeBus;
    static constexpr std::size_t capacity_bytes = 32 << 20;

    std::mutex mutex_;
    std::vector<Notice> notices_;
    std::size_t bytes_ = 0;
    std::uint64_t lost_ = 0;
    bool journal_ = false;
  };

  void subscribe(Subscription& subscription, bool journal) {
    const std::scoped_lock lock(mutex_);
    subscription.journal_ = journal;
    subscriptions_.push_back(&subscription);
    if (journal) journal_wanted_ = true;
  }

  void unsubscribe(Subscription& subscription) {
    const std::scoped_lock lock(mutex_);
    std::erase(subscriptions_, &subscription);
  }

  bool journal_wanted() const { return journal_wanted_; }

  void post(Notice::Kind kind, std::size_t robot, const std::string& name, const Value& data) {
    post(kind, robot, name, data, data);
  }

  /// A frontend that takes the journal keeps what it gets, and so gets `without_secrets`.
  void post(Notice::Kind kind, std::size_t robot, const std::string& name, const Value& data,
            const Value& without_secrets) {
    const bool journal = kind == Notice::Kind::command || kind == Notice::Kind::result;
    const std::size_t bytes = sizeof(Notice) + bytes_in(data);
    const std::int64_t time_ns = rt::MonotonicClock::now_ns();
    const std::scoped_lock lock(mutex_);
    for (Subscription* subscription : subscriptions_) {
      if (journal && !subscription->journal_) continue;
      const std::scoped_lock subscription_lock(subscription->mutex_);
      if (subscription->bytes_ + bytes <= Subscription::capacity_bytes) {
        subscription->bytes_ += bytes;
        subscription->notices_.push_back(
            {kind, robot, time_ns, name, subscription->journal_ ? without_secrets : data});
      } else {
        ++subscription->lost_;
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
  std::vector<Subscription*> subscriptions_;
  std::atomic<bool> journal_wanted_ = false;
};

}  // namespace tactus::core
