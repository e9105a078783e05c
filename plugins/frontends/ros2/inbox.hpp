// How other threads hand work to the frontend's own.
#pragma once

#include <cstddef>
#include <functional>
#include <mutex>
#include <utility>
#include <vector>

namespace tactus::ros2 {

/// Its lock is held only to move a task in or the tasks out.
class Inbox {
 public:
  using Task = std::function<void()>;

  explicit Inbox(std::size_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

  /// For what must not be lost, and whose amount the engine limits.
  void post(Task task) {
    const std::scoped_lock lock(mutex_);
    tasks_.push_back(std::move(task));
  }

  /// For what comes from the network. False if too much is waiting.
  bool offer(std::size_t bytes, Task task) {
    const std::scoped_lock lock(mutex_);
    if (tasks_.size() >= max_tasks || bytes_ + bytes > capacity_bytes_) return false;
    bytes_ += bytes;
    tasks_.push_back(std::move(task));
    return true;
  }

  std::vector<Task> take() {
    const std::scoped_lock lock(mutex_);
    bytes_ = 0;
    return std::exchange(tasks_, {});
  }

 private:
  static constexpr std::size_t max_tasks = 4096;

  std::size_t capacity_bytes_;
  std::mutex mutex_;
  std::vector<Task> tasks_;
  std::size_t bytes_ = 0;
};

}  // namespace tactus::ros2
