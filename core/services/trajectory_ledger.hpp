#pragma once

#include <tactus/robot_state.hpp>

#include <memory>
#include <mutex>
#include <vector>

namespace tactus::core {

class Trajectory;

/// The trajectories that have been sent to the loop and have not ended, as far as the other threads
/// know. A new one is prepared to go on from them; the loop still checks that it does.
class TrajectoryLedger {
 public:
  using Shared = std::shared_ptr<const Trajectory>;

  /// It is listed for as long as the result is kept.
  std::shared_ptr<const void> enter(std::size_t robot, TrajectoryId id, Shared trajectory) {
    auto entry = std::make_shared<const Entry>(Entry{robot, id, std::move(trajectory)});
    const std::scoped_lock lock(mutex_);
    std::erase_if(entries_, [](const auto& known) { return known.expired(); });
    entries_.push_back(entry);
    return entry;
  }

  void strike(TrajectoryId id) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(entries_, [&](const auto& known) {
      const auto entry = known.lock();
      return !entry || entry->id == id;
    });
  }

  /// For a cancel: that one, if it is listed, and those behind it. For a stop, zero: all of them.
  void strike_from(std::size_t robot, TrajectoryId id) {
    const std::scoped_lock lock(mutex_);
    bool striking = id == 0;
    for (auto& known : entries_) {
      const auto entry = known.lock();
      if (!entry || entry->robot != robot) continue;
      striking = striking || entry->id == id;
      if (striking) known.reset();
    }
  }

  /// Oldest first.
  std::vector<Shared> pending(std::size_t robot) const {
    std::vector<Shared> found;
    const std::scoped_lock lock(mutex_);
    for (const auto& known : entries_) {
      if (const auto entry = known.lock(); entry && entry->robot == robot)
        found.push_back(entry->trajectory);
    }
    return found;
  }

 private:
  struct Entry {
    std::size_t robot;
    TrajectoryId id;
    Shared trajectory;
  };

  mutable std::mutex mutex_;
  std::vector<std::weak_ptr<const Entry>> entries_;
};

}  // namespace tactus::core
