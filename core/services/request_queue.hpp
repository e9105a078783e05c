#pragma once

#include <tactus/commands.hpp>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <future>
#include <map>
#include <mutex>

#include "core/loader/device_instance.hpp"

namespace tactus::core {

/// The service thread: hands requests to devices, and sees that each gets exactly one answer.
class RequestQueue {
 public:
  using Clock = std::chrono::steady_clock;

  static constexpr const char* thread_name = "tactus-service";
  static constexpr std::size_t max_unanswered = 256;  // for each device
  static constexpr std::chrono::seconds patience{10};

  RequestQueue() = default;
  RequestQueue(const RequestQueue&) = delete;
  RequestQueue& operator=(const RequestQueue&) = delete;
  ~RequestQueue() { close(); }

  /// `done` is called on whichever thread brings the answer.
  void submit(DeviceInstance& device, DeviceRequest request, Completion done);
  /// Ignores an id that has had its answer.
  void answer(std::uint64_t id, const Result& result);
  /// Why a request must no longer be carried out, or null if it may.
  const char* objection(std::uint64_t id, Clock::time_point now = Clock::now());

  /// Hands over what is queued.
  void serve();
  void serve_in_background();
  /// Apart from serve, in which a device may hang.
  void fail_overdue(Clock::time_point now);
  /// The device that is being handed a request, if one is.
  const DeviceInstance* calling() const noexcept { return calling_; }
  /// Aborts what is unanswered, and all that comes later. Returns the device that hangs in a
  /// request, if one does: then the queue must not be destroyed.
  const DeviceInstance* close();

 private:
  struct Unanswered {
    DeviceInstance* device;
    Clock::time_point deadline;
    Completion done;
    const StopFlag* voided_by;
    std::uint64_t stop_epoch;
  };

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<DeviceRequest> queue_;
  std::map<std::uint64_t, Unanswered> unanswered_;
  bool closed_ = false;
  std::atomic<const DeviceInstance*> calling_ = nullptr;
  std::future<void> thread_;
};

}  // namespace tactus::core
