// The imperfect link between the simulated Reynard and all its clients.
#pragma once

#include <tactus/support/imperfect_link.hpp>
#include <tactus/support/truth_file.hpp>

#include <functional>
#include <future>
#include <memory>
#include <mutex>

namespace tactus::reynard {

/// For any thread. While it is ideal or closed, all work is done at once.
class Radio {
 public:
  using Work = std::function<void()>;

  explicit Radio(const support::Imperfections& imperfections)
      : direct_(imperfections.has_ideal_link()), up_(imperfections, 0), down_(imperfections, 1) {}

  /// Does the work when the call has arrived, and returns when the reply has.
  void call(const Work& work) {
    const auto replied = std::make_shared<std::promise<void>>();
    const std::future<void> reply = replied->get_future();
    carry(up_, [&work, replied, this] {
      work();
      carry(down_, [replied] { replied->set_value(); });
    });
    reply.wait();
  }

  /// Sends state, which may be lost.
  void push(const Work& send) {
    std::unique_lock lock(mutex_);
    if (!direct_) {
      down_.send_or_lose(send, support::steady_now_s());
      return;
    }
    lock.unlock();
    send();
  }

  /// Does what has arrived by then. For one thread.
  void deliver(double now_s) {
    for (Way* way : {&up_, &down_}) {
      while (const std::optional<Work> work = receive(*way, now_s)) (*work)();
    }
  }

  /// Releases the calls that wait, or the node could not shut down.
  void close() {
    std::unique_lock lock(mutex_);
    direct_ = true;
    lock.unlock();
    deliver(std::numeric_limits<double>::max());
  }

 private:
  using Way = support::ImperfectLink<Work>;

  void carry(Way& way, const Work& work) {
    std::unique_lock lock(mutex_);
    if (!direct_ && way.send(work, support::steady_now_s())) return;
    lock.unlock();
    work();
  }

  std::optional<Work> receive(Way& way, double now_s) {
    const std::scoped_lock lock(mutex_);
    return way.receive(now_s);
  }

  std::mutex mutex_;
  bool direct_;
  Way up_;
  Way down_;
};

}  // namespace tactus::reynard
