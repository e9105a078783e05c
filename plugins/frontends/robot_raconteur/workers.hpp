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
  explicit Workers(const rr::RobotRaconteurNodePtr& node);

  template <typename Work>
  auto block(Work work) {
    const Blocked blocked(*this);
    return work();
  }

 private:
  class Blocked {
   public:
    explicit Blocked(Workers& workers);
    Blocked(const Blocked&) = delete;
    Blocked& operator=(const Blocked&) = delete;
    ~Blocked();

   private:
    Workers& workers_;
  };

  rr::ThreadPoolPtr pool_;
  std::mutex mutex_;
  std::size_t blocked_ = 0;
};

}  // namespace tactus::raconteur
