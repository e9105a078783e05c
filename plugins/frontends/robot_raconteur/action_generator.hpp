// What the generators of all motions share. A waiting Next holds no thread.
#pragma once

#include <mutex>
#include <optional>
#include <utility>

#include "gateway.hpp"
#include "library.hpp"

namespace tactus::raconteur {

namespace action_status = standard::action::ActionStatusCode;

/// The first Next starts the motion. Each Next answers when the motion ends, or with its progress
/// after a while; `complete` comes once, and a failure is an exception.
template <typename Status>
class ActionGenerator : public rr::Generator<Status, void>,
                        public boost::enable_shared_from_this<ActionGenerator<Status>> {
 public:
  ActionGenerator(const Gateway& gateway, ClientId client) : gateway_(gateway), client_(client) {}

  void AsyncNext(Reply<const Status&> reply, std::int32_t /*timeout*/) override {
    std::unique_lock lock(mutex_);
    if (waiting_) throw rr::MemberBusyException("another call to Next is waiting");
    if (!started_) gateway_.commander();  // somebody may have locked the robot since
    waiting_ = std::move(reply);
    const bool starts = !std::exchange(started_, true);
    if (result_) {
      lock.unlock();
      return answer();
    }
    timer_ = rr::ServerEndpoint::GetCurrentEndpoint()->GetNode()->CreateTimer(
        boost::posix_time::seconds(5),
        weakly([](ActionGenerator& self, const rr::TimerEvent& event) {
          if (!event.stopped) self.answer();
        }),
        true);
    timer_->Start();
    lock.unlock();
    if (starts) start();
  }

  void AsyncClose(Done done, std::int32_t /*timeout*/) override { cancel(false, std::move(done)); }
  void AsyncAbort(Done done, std::int32_t /*timeout*/) override { cancel(true, std::move(done)); }

  // A service is only ever called in the asynchronous forms.
  Status Next() override { throw rr::NotImplementedException("use AsyncNext"); }
  void Close() override { throw rr::NotImplementedException("use AsyncClose"); }
  void Abort() override { throw rr::NotImplementedException("use AsyncAbort"); }

 protected:
  virtual void start() = 0;
  /// What ends it early, if anything needs to.
  virtual std::optional<Command> stop_command(bool abort, bool started) const = 0;
  virtual Status progress() const = 0;
  virtual Status completion() const = 0;

  const Gateway& gateway() const { return gateway_; }
  ClientId client() const { return client_; }

  /// A callback that does nothing once the library has dropped the generator.
  template <typename Call>
  auto weakly(Call call) {
    return [weak = this->weak_from_this(), call](const auto& argument) {
      if (const auto self = weak.lock()) call(*self, argument);
    };
  }

  bool never_ran() const {
    const std::lock_guard lock(mutex_);
    return !started_ && !result_;
  }

 public:
  /// Only the first result counts.
  void finish(const Result& result) {
    {
      const std::lock_guard lock(mutex_);
      if (!result_) result_ = result;
    }
    answer();
  }

  /// Answers the Next that is waiting, if one is.
  void answer() {
    std::unique_lock lock(mutex_);
    if (!waiting_) return;
    const auto reply = std::exchange(waiting_, {});
    const auto timer = std::exchange(timer_, nullptr);
    Error error = result_ ? error_of(*result_) : nullptr;
    const bool complete = result_ && !error;
    if (complete && std::exchange(reported_, true)) {
      error = boost::make_shared<rr::StopIterationException>("");
    }
    lock.unlock();
    if (timer) timer->TryStop();
    try {
      reply(complete ? completion() : progress(), error);
    } catch (const std::exception& gone) {
      gateway_.engine().log(LogLevel::debug, std::string("answering Next: ") + gone.what());
    }
  }

 private:
  void cancel(bool abort, Done done) {
    std::unique_lock lock(mutex_);
    std::optional<Command> stop;
    if (!result_) {
      stop = stop_command(abort, started_);
      result_ = Result{Outcome::aborted, Cause::stopped,
                       abort ? "the client aborted it" : "the client closed it"};
    }
    lock.unlock();
    if (!stop) {
      answer();
      return done(nullptr);
    }
    gateway_.submit(
        client_, std::move(*stop),
        [self = this->shared_from_this(), done = std::move(done)](const Result& result) {
          self->answer();
          done(error_of(result));
        });
  }

  const Gateway& gateway_;
  ClientId client_;
  mutable std::mutex mutex_;
  Reply<const Status&> waiting_;
  rr::TimerPtr timer_;
  std::optional<Result> result_;
  bool started_ = false;
  bool reported_ = false;
};

}  // namespace tactus::raconteur
