#include "core/services/request_queue.hpp"

#include <pthread.h>

#include <tactus/rt/signal_stack.hpp>

#include <algorithm>

namespace tactus::core {
namespace {

Result stopping() { return {Outcome::aborted, Cause::stopped, "the engine is stopping"}; }

}  // namespace

void RequestQueue::submit(DeviceInstance& device, DeviceRequest request, Completion done) {
  std::unique_lock lock(mutex_);
  const auto waiting = static_cast<std::size_t>(std::ranges::count_if(
      unanswered_, [&](const auto& entry) { return entry.second.device == &device; }));
  if (closed_ || waiting >= max_unanswered) {
    const Result result =
        closed_ ? stopping()
                : Result{Outcome::refused, Cause::busy,
                         "the device has " + std::to_string(waiting) + " unanswered requests"};
    lock.unlock();
    done(result);
    return;
  }
  const auto deadline = request.moves ? Clock::time_point::max() : request.submitted_at + patience;
  unanswered_.emplace(request.id, Unanswered{&device, deadline, std::move(done), request.voided_by,
                                             request.stop_epoch});
  queue_.push_back(std::move(request));
  wake_.notify_one();
}

void RequestQueue::answer(std::uint64_t id, const Result& result) {
  std::unique_lock lock(mutex_);
  const auto entry = unanswered_.extract(id);
  std::erase_if(queue_, [&](const DeviceRequest& request) { return request.id == id; });
  lock.unlock();
  if (entry.empty()) return;
  entry.mapped().device->withdraw(id);
  entry.mapped().done(result);
}

const char* RequestQueue::objection(std::uint64_t id, Clock::time_point now) {
  // So early that one which is sent now is still answered in time.
  constexpr std::chrono::seconds margin{2};
  const std::scoped_lock lock(mutex_);
  const auto found = unanswered_.find(id);
  if (found == unanswered_.end()) return "its caller has been told that it failed";
  const Unanswered& request = found->second;
  if (request.voided_by != nullptr && request.voided_by->epoch() > request.stop_epoch)
    return "a stop came first";
  return now > request.deadline - margin ? "the device was busy for too long" : nullptr;
}

void RequestQueue::serve() {
  std::unique_lock lock(mutex_);
  for (std::size_t left = queue_.size(); left > 0 && !queue_.empty(); --left) {
    const DeviceRequest request = std::move(queue_.front());
    queue_.pop_front();
    DeviceInstance& device = *unanswered_.at(request.id).device;
    lock.unlock();
    calling_ = &device;
    if (const char* why = objection(request.id)) {
      answer(request.id, {Outcome::aborted, Cause::failed, why});
    } else if (!device.request(request)) {
      answer(request.id, {Outcome::refused, Cause::unsupported, "the device takes no requests"});
    }
    calling_ = nullptr;
    lock.lock();
  }
}

void RequestQueue::fail_overdue(Clock::time_point now) {
  std::unique_lock lock(mutex_);
  std::vector<std::uint64_t> overdue;
  for (const auto& [id, entry] : unanswered_) {
    if (entry.deadline < now) overdue.push_back(id);
  }
  lock.unlock();
  for (const std::uint64_t id : overdue) {
    answer(id, {Outcome::aborted, Cause::failed,
                "the device did not answer within " + std::to_string(patience.count()) + " s"});
  }
}

void RequestQueue::serve_in_background() {
  thread_ = std::async(std::launch::async, [this] {
    pthread_setname_np(pthread_self(), thread_name);
    const rt::SignalStack stack;
    for (std::unique_lock lock(mutex_); !closed_; lock.lock()) {
      wake_.wait(lock, [this] { return closed_ || !queue_.empty(); });
      lock.unlock();
      serve();
    }
  });
}

const DeviceInstance* RequestQueue::close() {
  std::unique_lock lock(mutex_);
  closed_ = true;
  queue_.clear();
  const auto unanswered = std::exchange(unanswered_, {});
  lock.unlock();
  wake_.notify_one();
  for (const auto& [id, entry] : unanswered) entry.done(stopping());
  if (thread_.valid()) thread_.wait_for(std::chrono::seconds(2));
  return calling_;
}

}  // namespace tactus::core
