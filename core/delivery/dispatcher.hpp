#pragma once

#include <tactus/frontend.hpp>

#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <unordered_map>
#include <vector>

#include "core/control/cycle.hpp"
#include "core/control/loop_thread.hpp"
#include "core/services/notice_bus.hpp"

namespace tactus::core {

/// A frontend's end of its rings. It lets many threads share the one command ring, and delivers
/// states, notices and results on the frontend's own thread.
class Dispatcher {
 public:
  using Handler = std::function<void(Outcome, const Diagnostic&)>;
  using Task = std::function<void()>;

  Dispatcher(std::string name, Cycle& cycle, std::size_t robot_count, NoticeBus& notices);
  Dispatcher(const Dispatcher&) = delete;
  Dispatcher& operator=(const Dispatcher&) = delete;
  ~Dispatcher();

  // Any thread.
  /// Issues a ticket for each handler given. False, and neither is ever called, if there is no
  /// room. `on_end` is dropped uncalled if `on_start` is told anything but done.
  /// `in_use` is kept until the loop has finished with it.
  bool send(LoopCommand& command, Handler on_start = {}, Handler on_end = {},
            std::shared_ptr<const void> in_use = {});
  /// Never lost: if the ring is full it is sent later.
  void release_client(ClientId client);
  /// Runs a task on the frontend's thread, once the state of that cycle has been delivered
  /// and `is_ready` agrees. At the engine's exit it runs regardless.
  void post(Task task, std::uint64_t after_seqno = 0, std::function<bool()> is_ready = {});
  RobotState state(std::size_t robot) const;
  std::uint64_t lost_cycles() const { return rings_.states.lost(); }
  /// For how long the frontend's thread has been busy with one delivery.
  double busy_for_s() const;

  // The main thread.
  /// Begins to collect notices, for a frontend that is about to start.
  void subscribe(const Delivery& delivery);
  /// From now on states and notices go to the frontend.
  void attach(Frontend& frontend) { frontend_ = &frontend; }
  /// Passes on all that has arrived. For one thread at a time.
  void deliver();
  void deliver_in_background(LoopThread& loop, std::chrono::milliseconds period);
  /// Once the loop has stopped: delivers the rest and aborts what is unanswered. False if the
  /// frontend hangs, in which case the dispatcher must not be destroyed.
  bool close();

 private:
  struct Awaited {
    Handler handler;
    std::uint64_t dependents = 0;  // that many tickets before this one are void if it is not done
  };
  struct Posted {
    Task task;
    std::uint64_t after_seqno;
    std::function<bool()> is_ready;
  };

  void deliver_states();
  void deliver_result(const LoopResult& result);
  void retry_releases();
  void wind_up();
  void guarded(const Task& task);

  std::string name_;
  Cycle& cycle_;
  std::size_t number_;
  FrontendRings& rings_;
  NoticeBus& notices_;
  NoticeBus::Subscription subscription_;
  std::atomic<Frontend*> frontend_ = nullptr;

  // The frontend's thread's own.
  std::vector<Word> frame_;
  std::vector<RobotState> states_;
  std::string last_exception_;

  mutable std::mutex latest_mutex_;
  std::vector<Word> latest_frame_;

  std::mutex mutex_;  // guards what follows, and the producer's end of the command ring
  std::unordered_map<std::uint64_t, Awaited> awaited_;
  std::uint64_t last_ticket_ = 0;
  std::vector<Posted> posted_;
  std::vector<ClientId> unreleased_;
  bool closed_ = false;

  std::atomic<std::int64_t> busy_since_ns_ = 0;
  std::atomic<bool> closing_ = false;
  std::future<void> thread_;
};

}  // namespace tactus::core
