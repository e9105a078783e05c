#pragma once

#include <cstddef>
#include <mutex>

#include "library.hpp"

namespace tactus::raconteur {

/// The threads that serve sockets and calls alike. Members answer asynchronously, so a few are
/// enough. Where the library insists on an answer at once, block() adds a thread in its place, so
/// that one is always free for `halt`.
class Workers {
 public:
  explicit Workers(const rr::RobotRaconteurNodePtr& node)
      : pool_(boost::make_shared<rr::ThreadPool>(node)) {
    pool_->SetThreadPoolCount(free_threads + 1);
    node->SetThreadPool(pool_);
  }

  template <typename Work>
  auto block(Work work) {
    const Blocked blocked(*this);
    return work();
  }

 private:
  static constexpr std::size_t free_threads = 3;
  static constexpr std::size_t max_blocked = 64;

  class Blocked {
   public:
    explicit Blocked(Workers& workers) : workers_(workers) {
      const std::lock_guard lock(workers.mutex_);
      if (workers.blocked_ == max_blocked) {
        throw rr::MemberBusyException("too many logins and trajectories are being checked at once");
      }
      const std::size_t wanted = free_threads + workers.blocked_ + 1;
      if (wanted > workers.pool_->GetThreadPoolCount()) workers.pool_->SetThreadPoolCount(wanted);
      ++workers.blocked_;
    }
    Blocked(const Blocked&) = delete;
    Blocked& operator=(const Blocked&) = delete;
    ~Blocked() {
      const std::lock_guard lock(workers_.mutex_);
      --workers_.blocked_;
    }

   private:
    Workers& workers_;
  };

  rr::ThreadPoolPtr pool_;
  std::mutex mutex_;
  std::size_t blocked_ = 0;
};

}  // namespace tactus::raconteur
