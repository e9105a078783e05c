#include "core/control/trajectory_queue.hpp"

namespace tactus::core {

TrajectoryQueue::TrajectoryQueue(const Description& robot, const Policy& policy, Reporter& reporter)
    : robot_(robot),
      policy_(policy),
      reporter_(reporter),
      follower_(robot, policy),
      lead_in_(robot, policy) {}

Diagnostic TrajectoryQueue::push(const LoopCommand& command, const Servos& servos) noexcept {
  if (entries_.size() == max_queued_trajectories) return {Reason::queue_full};
  const Trajectory* before = entries_.empty() ? nullptr : entries_.back().trajectory;
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const double from = before != nullptr ? before->position(before->last_waypoint(), i)
                                          : servos[i].measured().position;
    const double offset = std::abs(command.trajectory->position(0, i) - from);
    const double own = command.trajectory->tolerance(0, i).position;
    const double allowed =
        std::min(own > 0 ? own : unlimited, policy_.start_tolerance.of(robot_.joints[i]));
    if (offset > allowed) return {Reason::start_too_far, i, offset, allowed};
  }
  entries_.push_back({command.subject, command.trajectory, command.on_end, command.starts_at_once});
  return {};
}

void TrajectoryQueue::start(TrajectoryId id) noexcept {
  if (holds(id)) entries_[find(id)].started = true;
}

std::size_t TrajectoryQueue::find(TrajectoryId id) const noexcept {
  return static_cast<std::size_t>(std::ranges::find(entries_, id, &Entry::id) - entries_.begin());
}

void TrajectoryQueue::drop_from(std::size_t first, const Diagnostic& why) noexcept {
  for (std::size_t i = first; i < entries_.size(); ++i) {
    const bool behind_failure = i > first && why.is_failure();
    reporter_.conclude(entries_[i].on_end,
                       behind_failure ? Diagnostic{Reason::predecessor_failed} : why);
  }
  entries_.resize(first);
  if (first == 0) rewind();
}

void TrajectoryQueue::rewind() noexcept {
  phase_ = Phase::waiting;
  time_s_ = 0;
  place_ = {};
}

Ending TrajectoryQueue::step(Servos& servos) noexcept {
  while (!entries_.empty()) {
    const Ending ending = step_first(servos);
    if (!ending) return std::nullopt;
    if (!ending->ok()) return ending;
    reporter_.answer(entries_.front().on_end, Outcome::done);
    entries_.erase(entries_.begin());
    rewind();
  }
  return Diagnostic{};
}

Ending TrajectoryQueue::step_first(Servos& servos) noexcept {
  if (phase_ == Phase::waiting) {
    if (!entries_.front().started) {
      for (Servo& servo : servos) servo.follow_velocity(0);
      return std::nullopt;
    }
    begin_lead_in(servos);
  }
  if (phase_ == Phase::leading_in) {
    if (!lead_in_.step(servos)) return std::nullopt;
    phase_ = Phase::running;
    follower_.begin(servos);
  }
  return run(servos);
}

void TrajectoryQueue::begin_lead_in(const Servos& servos) noexcept {
  std::array<double, max_joints> start;
  std::array<double, max_joints> speed;
  for (std::size_t i = 0; i < servos.size(); ++i) {
    start[i] = entries_.front().trajectory->position(0, i);
    speed[i] = robot_.joints[i].reduced_velocity;
  }
  lead_in_.begin(servos, start, speed, 1);
  phase_ = Phase::leading_in;
}

Ending TrajectoryQueue::run(Servos& servos) noexcept {
  const Trajectory& trajectory = *entries_.front().trajectory;
  const std::size_t passed = place_.segment;
  time_s_ += policy_.period_s();
  place_ = trajectory.sample(place_, time_s_, follower_.target());
  if (place_.segment != passed) {
    if (const Diagnostic diagnostic = check_waypoint(place_.segment, servos); !diagnostic.ok())
      return diagnostic;
  }
  if (!follower_.step(servos, time_s_ >= trajectory.duration_s())) return std::nullopt;
  return check_waypoint(trajectory.last_waypoint(), servos);
}

Diagnostic TrajectoryQueue::check_waypoint(std::size_t waypoint,
                                           const Servos& servos) const noexcept {
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const JointState allowed = entries_.front().trajectory->tolerance(waypoint, i);
    const Servo& servo = servos[i];
    if (const double error = std::abs(servo.following_error());
        allowed.position > 0 && error > allowed.position) {
      return {Reason::waypoint_position, i, error, allowed.position};
    }
    // The measured velocity is as old as the delay, in which the reference may have changed.
    const double excused = servo.limits().acceleration * servo.delay_s();
    if (const double error = std::abs(servo.measured().velocity - servo.reference().velocity);
        allowed.velocity > 0 && error > allowed.velocity + excused) {
      return {Reason::waypoint_velocity, i, error, allowed.velocity};
    }
  }
  return {};
}

TrajectoryProgress TrajectoryQueue::progress() const noexcept {
  if (entries_.empty()) return {};
  const Trajectory& trajectory = *entries_.front().trajectory;
  const bool ended = time_s_ >= trajectory.duration_s();
  return {entries_.front().id, place_.spline_time_s, trajectory.max_time_s(),
          static_cast<std::uint32_t>(place_.segment + (ended ? 1 : 0))};
}

}  // namespace tactus::core
