#pragma once

#include <atomic>
#include <csignal>
#include <functional>
#include <mutex>
#include <thread>

namespace tactus::core {

/// Those on which a process stops its robots and exits.
sigset_t ending_signals();

/// Writes out the log and ends the process, without running destructors.
[[noreturn]] void exit_at_once(int status);

/// Takes the signals that end the engine on a thread of its own, and sees to it that an exit, once
/// begun, ends whatever hangs. Make it before any other thread: they inherit its signal mask.
class SignalWatch {
 public:
  SignalWatch();
  SignalWatch(const SignalWatch&) = delete;
  SignalWatch& operator=(const SignalWatch&) = delete;
  ~SignalWatch();

  /// Called with the number of signals so far.
  void on_signal(std::function<void(int)> handler);
  bool received() const { return count_ > 0; }
  void begin_exit() { exiting_ = true; }

 private:
  void watch();

  std::mutex mutex_;
  std::function<void(int)> handler_;
  std::atomic<int> count_ = 0;
  std::atomic<bool> exiting_ = false;
  std::atomic<bool> done_ = false;
  std::thread thread_;
};

}  // namespace tactus::core
