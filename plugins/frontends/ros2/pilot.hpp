// Moves one robot for clients that know nothing of modes, and lets nothing from before a stop
// move it afterwards.
#pragma once

#include <tactus/frontend.hpp>

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "bus.hpp"
#include "context.hpp"
#include "latch.hpp"
#include "messages.hpp"

namespace tactus::ros2 {

/// A trajectory on its way through the engine.
struct Job {
  command::QueueTrajectory command;
  std::int64_t asked_ns = 0;  // a stop at or after this time voids it
  std::int64_t start_ns = 0;
  Completion on_end{};  // called once
  TrajectoryId id = 0;  // once the engine has queued it
  bool is_cancelled = false;
};

/// For the frontend's thread, except where it says otherwise.
class Pilot {
 public:
  /// Runs a task that may take long, on another thread. It is given one at a time.
  using Executor = std::function<void(std::function<void()>)>;

  Pilot(const Context& context, Executor executor);
  ~Pilot();

  /// For any thread. It takes the velocities of all joints, and goes straight to the engine if the
  /// mode allows. Without velocities, the sample only shows that its publisher is still sending.
  void drive(const Sample& sample, std::optional<std::vector<double>> velocities);

  /// Replaces the job before it, once the engine has accepted this one.
  void follow(std::shared_ptr<Job> job);
  void cancel(const std::shared_ptr<Job>& job);
  void cancel_all();

  void observe(const RobotState& state);
  /// Acts on what has been observed and asked.
  void step();
  /// A command in the engine's journal, from any frontend.
  void note(const Notice& command);
  void note_stop(std::int64_t time_ns);

 private:
  struct Velocities {
    std::vector<double> values;
    std::int64_t run_began_ns = 0;
    std::int64_t arrived_ns = 0;
  };

  void step_velocities();
  void refuse_velocities(const std::string& reason);
  void step_jobs();
  /// Why something that was asked at that time may not move the robot now, for that client.
  std::optional<Result> obstacle(std::int64_t asked_ns, ClientId client) const;
  /// False until the robot is in that mode.
  bool enter(CommandMode mode);
  void on_mode_set(CommandMode mode, const Result& result);
  void send(const Velocities& velocities);
  void send_zero();
  void submit(const std::shared_ptr<Job>& job);
  void on_queued(const std::shared_ptr<Job>& job, const Result& result);
  void on_finished(const std::shared_ptr<Job>& job, const Result& result);
  void end_waiting(const Result& result);

  const Context& context_;
  Engine& engine_;
  Executor executor_;
  ClientId mode_client_;
  ClientId velocity_client_;
  ClientId trajectory_client_;

  RobotState state_;
  std::optional<CommandMode> entering_;
  std::shared_ptr<Job> waiting_;
  std::shared_ptr<Job> submitted_;
  std::shared_ptr<Job> running_;

  // What drive() shares. Its thread also brings stops, so this lock is never held across a call to
  // DDS, or while a trajectory is decoded or prepared.
  std::mutex mutex_;
  Latch latch_;
  std::int64_t stopped_ns_ = 0;                 // written by the frontend's thread alone
  std::optional<std::uint64_t> open_at_seqno_;  // of the last state, if that allows streaming
  std::optional<Velocities> unsent_;
  std::set<Id> waiting_senders_;  // of that sample, and of those that it has displaced
  std::optional<std::int64_t> driven_since_ns_;  // the run whose sample is the last that was sent
};

}  // namespace tactus::ros2
