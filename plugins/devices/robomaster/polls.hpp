// When to ask for what the robot does not push.
#pragma once

#include <algorithm>
#include <vector>

#include "commands.hpp"

namespace tactus::robomaster {

class Polls {
 public:
  struct Poll {
    const Command* row;
    Clock::time_point due{};
    bool in_flight = false;
    bool was_slow = false;
    bool was_logged = false;
  };

  explicit Polls(const Table& table) {
    for (const Command& row : table) {
      if (row.poll_s > 0) polls_.push_back({&row});
    }
  }

  /// The poll that has been due for longest, which then counts as sent; or null.
  Poll* next(Clock::time_point now) {
    Poll* found = nullptr;
    for (Poll& poll : polls_) {
      if (poll.in_flight || poll.due > now) continue;
      if (found == nullptr || poll.due < found->due) found = &poll;
    }
    if (found == nullptr) return nullptr;
    found->in_flight = true;
    const Clock::duration period = from_seconds(found->row->poll_s);
    found->due = (now - found->due < period ? found->due : now) + period;
    return found;
  }

  /// A module that is absent holds the robot's queue each time, so it gets only a small share of
  /// the link. One slow answer proves nothing, since the link has gaps.
  static void answered(Poll& poll, Clock::duration held, Clock::time_point now) {
    const bool slow = held > std::chrono::milliseconds(150);
    if (slow && poll.was_slow && poll.row->role != Role::feedback) {
      poll.due = std::max(poll.due, now + std::chrono::seconds(2));
    }
    poll.was_slow = slow;
    poll.in_flight = false;
  }

 private:
  std::vector<Poll> polls_;
};

}  // namespace tactus::robomaster
