// The latest notices. Clients fetch them at their own pace, so a flood costs no more memory.
#pragma once

#include <tactus/frontend.hpp>

#include <cstddef>
#include <cstdint>
#include <deque>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::web {

/// For any thread.
class Notices {
 public:
  explicit Notices(const Engine& engine) : engine_(engine) {}

  void add(const Notice& notice);
  /// In the shape of the journal's results. Only a trajectory has an `id`.
  void add_result(std::size_t robot, std::string_view name, const Value& id, const Result& result);
  /// The messages of those kept that come after `seqno`, which then becomes that of the newest.
  std::vector<std::string> take_after(std::uint64_t& seqno) const;

 private:
  const Engine& engine_;
  mutable std::mutex mutex_;
  std::deque<std::string> messages_;
  std::uint64_t newest_seqno_ = 0;
};

}  // namespace tactus::web
