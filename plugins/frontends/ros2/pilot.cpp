#include "pilot.hpp"

#include <algorithm>
#include <utility>

namespace tactus::ros2 {
namespace {

// By this label, the halts on the way to another mode are told from stops.
constexpr std::string_view mode_label = "the ROS 2 frontend's change of mode";

constexpr std::string_view latched_reason =
    "a stop or a refusal came after this was first sent; a publisher must pause, or send zero, "
    "before it can move the robot again";

bool is_stop(const Notice& command) {
  const std::string& name = command.name;
  return name == "halt" || name == "disable" || name == "emergency_stop" || name == "restart" ||
         (name == "set_mode" && command.data["arguments"]["mode"].text() == "halt");
}

}  // namespace

Pilot::Pilot(const Context& context, Executor executor)
    : context_(context),
      engine_(context.engine),
      executor_(std::move(executor)),
      mode_client_(engine_.open_client(std::string(mode_label))),
      velocity_client_(engine_.open_client("ROS 2 cmd_vel")),
      trajectory_client_(engine_.open_client("a ROS 2 trajectory")),
      latch_(context.settings.silence_s) {}

Pilot::~Pilot() {
  for (const ClientId client : {mode_client_, velocity_client_, trajectory_client_})
    engine_.close_client(client);
}

void Pilot::drive(const Sample& sample, std::optional<std::vector<double>> velocities) {
  const std::scoped_lock lock(mutex_);
  const std::int64_t run_began_ns = latch_.hear(sample);
  if (!velocities) return;
  if (std::ranges::all_of(*velocities, [](double value) { return value == 0; })) {
    latch_.end_run(sample.sender);
    unsent_.reset();
    send_zero();
    return;
  }
  Velocities newest{std::move(*velocities), run_began_ns, sample.arrived_ns};
  if (run_began_ns <= stopped_ns_) {
    engine_.reject_stream(context_.robot, "cmd_vel: " + std::string(latched_reason));
  } else if (open_at_seqno_) {
    unsent_.reset();
    send(newest);
  } else {
    // However fast they come, a cycle will begin after the first of them.
    if (unsent_) newest.arrived_ns = unsent_->arrived_ns;
    if (!unsent_) waiting_senders_.clear();
    waiting_senders_.insert(sample.sender);
    unsent_ = std::move(newest);
  }
}

// With the state's seqno, the engine rejects the sample if our thread is too late to know of stops.
void Pilot::send(const Velocities& velocities) {
  driven_since_ns_ = velocities.run_began_ns;
  engine_.stream(context_.robot, velocity_client_,
                 {.values = velocities.values, .state_seqno = open_at_seqno_});
}

// Only one, so that a publisher that idles on zeros leaves the robot to others.
void Pilot::send_zero() {
  if (!std::exchange(driven_since_ns_, std::nullopt) || !open_at_seqno_) return;
  engine_.stream(context_.robot, velocity_client_,
                 {.values = std::vector<double>(context_.description().joints.size())});
}

void Pilot::follow(std::shared_ptr<Job> job) {
  // A publisher that is held back must not displace what another has asked.
  if (job->asked_ns <= stopped_ns_)
    return job->on_end(*obstacle(job->asked_ns, trajectory_client_));
  end_waiting({Outcome::aborted, Cause::stopped, "a newer command replaced it"});
  waiting_ = std::move(job);
}

void Pilot::cancel(const std::shared_ptr<Job>& job) {
  if (!job || std::exchange(job->is_cancelled, true)) return;
  if (job == waiting_) end_waiting({Outcome::aborted, Cause::stopped, "it was cancelled"});
  if (job->id != 0)
    engine_.submit(context_.robot, trajectory_client_, command::CancelTrajectory{job->id}, {});
}

void Pilot::cancel_all() {
  for (const auto& job : {waiting_, submitted_, running_}) cancel(job);
}

void Pilot::observe(const RobotState& state) {
  const CommandMode before = state_.command_mode;
  const bool has_left = before > CommandMode::halt && state.command_mode != before &&
                        (!entering_ || *entering_ == before);
  state_ = state;
  {
    const std::scoped_lock lock(mutex_);
    const bool is_open = state.command_mode == CommandMode::velocity_command && !entering_ &&
                         state.controller == no_index &&
                         (state.owner == 0 || state.owner == velocity_client_);
    open_at_seqno_ = is_open ? std::optional(state.seqno) : std::nullopt;
  }
  if (has_left || (state.robot_state_flags & flag::ready) == 0) note_stop(state.time_ns);
}

// A halt of a robot that is in halt shows in no state, and yet must void what is on its way.
void Pilot::note(const Notice& command) {
  if (is_stop(command) && command.data["client"].text() != mode_label) note_stop(command.time_ns);
}

// The engine has ended whatever ran. Here ends what we began before we knew of the stop.
void Pilot::note_stop(std::int64_t time_ns) {
  {
    const std::scoped_lock lock(mutex_);
    stopped_ns_ = std::max(stopped_ns_, time_ns);
    if (driven_since_ns_ && *driven_since_ns_ <= stopped_ns_) send_zero();
  }
  if (running_ && running_->asked_ns <= stopped_ns_) cancel(running_);
}

void Pilot::step() {
  step_velocities();
  step_jobs();
}

void Pilot::step_velocities() {
  const std::scoped_lock lock(mutex_);
  // A state from before the command might not show an `enable` that its sender has seen done.
  if (!unsent_ || state_.time_ns < unsent_->arrived_ns) return;
  if (const auto refusal = obstacle(unsent_->run_began_ns, velocity_client_)) {
    refuse_velocities(refusal->reason);
  } else if (!submitted_ && enter(CommandMode::velocity_command) && open_at_seqno_) {
    send(*std::exchange(unsent_, std::nullopt));
  }
}

// They are held back, or they would take the robot at whatever moment it became free.
void Pilot::refuse_velocities(const std::string& reason) {
  unsent_.reset();
  for (const Id& sender : waiting_senders_) latch_.hold(sender);
  engine_.reject_stream(context_.robot, "cmd_vel: " + reason);
}

void Pilot::step_jobs() {
  if (!waiting_ || submitted_) return;
  const bool is_due = state_.time_ns >= waiting_->start_ns;
  if (!is_due && waiting_->asked_ns > stopped_ns_) return;
  if (const auto refusal = obstacle(waiting_->asked_ns, trajectory_client_)) {
    end_waiting(*refusal);
  } else if (enter(CommandMode::trajectory)) {
    submit(std::exchange(waiting_, nullptr));
  }
}

std::optional<Result> Pilot::obstacle(std::int64_t asked_ns, ClientId client) const {
  if ((state_.robot_state_flags & flag::ready) == 0) {
    std::string why = (state_.robot_state_flags & flag::enabled) == 0 ? "it is disabled"
                                                                      : "it must be homed first";
    for (const Problem& problem : engine_.problems(context_.robot)) {
      if (problem.level == LogLevel::error) why = problem.title + ": " + problem.reason;
    }
    return Result{Outcome::refused, Cause::not_ready, "the robot is not ready: " + why};
  }
  if (asked_ns <= stopped_ns_)
    return Result{Outcome::refused, Cause::stopped, std::string(latched_reason)};
  if (state_.controller != no_index || (state_.owner != 0 && state_.owner != client))
    return Result{Outcome::refused, Cause::not_owner, "another client is moving the robot"};
  return std::nullopt;
}

bool Pilot::enter(CommandMode mode) {
  if (entering_) return false;
  if (state_.command_mode == mode) return true;
  entering_ = mode;
  if (state_.command_mode != CommandMode::halt)
    engine_.submit(context_.robot, mode_client_, command::Halt{}, {});
  engine_.submit(
      context_.robot, mode_client_, command::SetMode{mode},
      context_.from_inbox([this, mode](const Result& result) { on_mode_set(mode, result); }));
  return false;
}

void Pilot::on_mode_set(CommandMode mode, const Result& result) {
  entering_.reset();
  if (result.ok()) return;
  if (mode == CommandMode::trajectory) return end_waiting(result);
  const std::scoped_lock lock(mutex_);
  if (unsent_) refuse_velocities(result.reason);
}

void Pilot::submit(const std::shared_ptr<Job>& job) {
  submitted_ = job;
  job->command.on_finished =
      context_.from_inbox([this, job](const Result& result) { on_finished(job, result); });
  executor_([this, queue = std::exchange(job->command, {}),
             queued = context_.from_inbox(
                 [this, job](const Result& result) { on_queued(job, result); })]() mutable {
    try {
      engine_.submit(context_.robot, trajectory_client_, std::move(queue), queued);
    } catch (const std::exception& error) {
      queued({Outcome::refused, Cause::failed,
              std::string("it could not be prepared: ") + error.what()});
    }
  });
}

void Pilot::on_queued(const std::shared_ptr<Job>& job, const Result& result) {
  submitted_.reset();
  if (!result.ok()) return job->on_end(result);
  job->id = static_cast<TrajectoryId>(result.value.integer());
  running_ = job;
  if (std::exchange(job->is_cancelled, false) || job->asked_ns <= stopped_ns_) cancel(job);
}

void Pilot::on_finished(const std::shared_ptr<Job>& job, const Result& result) {
  const bool we_ended_it =
      result.cause == Cause::stopped && (job->is_cancelled || job != running_ || submitted_);
  if (job == running_) running_.reset();
  // A failure, or another frontend's cancel, leaves the mode as it is.
  if (!result.ok() && !we_ended_it) note_stop(state_.time_ns);
  job->on_end(result);
}

void Pilot::end_waiting(const Result& result) {
  if (const auto job = std::exchange(waiting_, nullptr)) job->on_end(result);
}

}  // namespace tactus::ros2
