#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "core/isolation/backoff.hpp"
#include "core/isolation/conversation.hpp"
#include "core/isolation/library_file.hpp"
#include "core/isolation/shared_memory.hpp"

namespace tactus::core {

/// Keeps a process running for one isolated robot, or a group of them. Its thread watches that
/// process, and replaces it when it fails or a client asks.
class DeviceProcess {
 public:
  /// For the process to stop its robots and, if it cannot, for another to do so.
  static constexpr std::chrono::seconds longest_stop{10};

  struct Restart {
    ProxyDevice* robot;
    std::function<void()> halt;
    Completion done;
  };

  /// Its cycles run just below the loop's priority. Throws std::system_error.
  DeviceProcess(std::string label, int loop_priority);
  DeviceProcess(const DeviceProcess&) = delete;
  DeviceProcess& operator=(const DeviceProcess&) = delete;
  ~DeviceProcess() = default;

  // Main thread. Each robot calls stop() before it is destroyed.
  /// Returns the robot's number.
  std::uint32_t add(ProxyDevice& robot);
  Description describe(ProxyDevice& robot);
  SharedMemory& memory() { return memory_; }
  /// Starts all its robots, unless that has been done. Throws std::runtime_error.
  void start();

  // Any thread but the loop's.
  /// False if no process runs. Throws MessageError.
  bool send(const Message& message);
  void restart(Restart order);
  /// False if the process did not stop its robots in order.
  bool stop();

 private:
  using Clock = std::chrono::steady_clock;

  void keep_running();
  /// Serves the running process, if there is one, for about that long.
  void tend(std::chrono::milliseconds duration);
  void tend_until(const std::function<bool()>& condition, Clock::duration patience);
  void recover();
  /// Those that a failed process may have left moving. Each gets a process that does nothing else,
  /// since the failure may lie with another of its group.
  void stop_abandoned_robots();
  bool stop_in_last_process(ProxyDevice& robot);
  Result reload(const Restart& order);
  void refuse_if_others_move(const ProxyDevice& asked) const;
  Result replace_child(ProxyDevice& asked, std::unique_ptr<Conversation> successor,
                       std::deque<LibraryFile>& files);

  /// A process in which each robot has been created, but not started. Without `files` it is from
  /// the builds that last ran.
  std::unique_ptr<Conversation> create_all(const std::vector<ProxyDevice*>& robots,
                                           const std::deque<LibraryFile>& files = {});
  void start_all(Conversation& child, bool after_failure);
  /// While it waits for a process that does not run yet. Throws to give that up.
  void look_around();
  /// For a process that is asked to leave at that time.
  Clock::time_point exit_deadline(Clock::time_point asked_at) const;
  void adopt(std::unique_ptr<Conversation> child);
  std::unique_ptr<Conversation> take_child();
  /// `what` is such as "died of SIGSEGV".
  void fail(const std::string& what);
  std::string blame(const ProxyDevice& robot, const std::string& what) const;

  std::string label_;
  int priority_;
  SharedMemory memory_;
  std::vector<ProxyDevice*> robots_;
  std::unique_ptr<Conversation> unstarted_;

  // The thread's own, while it runs.
  std::uint64_t generation_ = 0;
  Backoff backoff_;
  Clock::time_point adopted_at_;
  std::optional<Clock::time_point> recover_at_;
  std::optional<Clock::time_point> turn_ends_at_;  // of the last process that is starting
  bool abandoned_ = false;  // a robot may be moving, and no process has been started for it

  std::mutex mutex_;                     // guards what follows, up to the blank line
  std::unique_ptr<Conversation> child_;  // the thread alone changes it, and so reads it freely
  std::optional<Restart> restart_;

  std::once_flag stopped_;
  std::atomic<bool> stopping_ = false;
  Clock::time_point stop_began_;  // released by stopping_
  bool stopped_well_ = true;
  std::thread thread_;
};

}  // namespace tactus::core
