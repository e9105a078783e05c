// The latest notices. Clients fetch them at their own pace, so a flood costs no more memory.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <deque>
#include <mutex>
#include <string>
#include <vector>

namespace tactus::web {

/// For any thread.
class Notices {
 public:
  explicit Notices(const Engine& engine) : engine_(engine) {}

  void add(const Notice& notice);
  /// The messages of those kept that come after `seqno`, which then becomes that of the newest.
  std::vector<std::string> take_after(std::uint64_t& seqno) const;

 private:
  const Engine& engine_;
  mutable std::mutex mutex_;
  std::deque<std::string> messages_;
  std::uint64_t newest_seqno_ = 0;
};

}  // namespace tactus::web
