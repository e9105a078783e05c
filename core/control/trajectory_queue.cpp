#include "core/control/trajectory_queue.hpp"

namespace tactus::core {

Diagnostic TrajectoryQueue::push(const LoopCommand& command) noexcept {
  if (!command.replaces && entries_.size() == max_queued_trajectories) return {Reason::queue_full};
  if (const Diagnostic diagnostic = check_start(command); !diagnostic.ok()) return diagnostic;
  if (command.replaces) clear({Reason::replaced});
  entries_.push_back({command.subject, command.trajectory, command.on_end, command.on_release,
                      command.starts_at_once, command.replaces, command.mode == CommandMode::jog});
  return {};
}

Diagnostic TrajectoryQueue::check_start(const LoopCommand& command) noexcept {
  const Trajectory& trajectory = *command.trajectory;
  const Servos& servos = context_.servos;
  const bool is_next = command.replaces || entries_.empty();
  if (is_next && !servos.at_rest()) return run_.check_start_in_motion(trajectory, command.replaces);

  JointValues from;
  for (std::size_t i = 0; i < servos.size(); ++i) {
    from[i] = servos[i].measured().position;
    for (std::size_t ahead = 0; !is_next && ahead < entries_.size(); ++ahead) {
      const Trajectory& before = *entries_[ahead].trajectory;
      if (before.joints()[i]) from[i] = before.spline().knots(before.spline().last())[i].position;
    }
  }
  return run_.check_start(trajectory, 0, from);
}

void TrajectoryQueue::start(TrajectoryId id) noexcept {
  if (holds(id)) entries_[find(id)].started = true;
}

void TrajectoryQueue::cancel(TrajectoryId id) noexcept {
  const std::size_t place = find(id);
  const bool too_late =
      place == 1 && place < entries_.size() && run_.runs_into(*entries_[1].trajectory);
  drop_from(place, {Reason::cancelled});
  if (too_late) drop_from(0, {Reason::successor_cancelled});
}

std::size_t TrajectoryQueue::find(TrajectoryId id) const noexcept {
  return static_cast<std::size_t>(std::ranges::find(entries_, id, &Entry::id) - entries_.begin());
}

void TrajectoryQueue::drop_from(std::size_t first, const Diagnostic& why) noexcept {
  for (std::size_t i = first; i < entries_.size(); ++i) {
    const bool behind_failure = i > first && why.is_failure();
    reporter_.conclude(entries_[i].on_end,
                       behind_failure ? Diagnostic{Reason::predecessor_failed} : why);
    retire(entries_[i]);
  }
  entries_.resize(first);
  if (first == 0) run_.forget();
}

void TrajectoryQueue::retire(Entry& entry) noexcept {
  release_unused();
  if (run_.reads(*entry.trajectory)) {
    retired_.push_back(entry);
  } else {
    reporter_.answer(entry.on_release, Outcome::done);
  }
}

void TrajectoryQueue::release_unused() noexcept {
  for (std::size_t i = retired_.size(); i-- > 0;) {
    if (run_.reads(*retired_[i].trajectory)) continue;
    reporter_.answer(retired_[i].on_release, Outcome::done);
    retired_.erase(retired_.begin() + static_cast<std::ptrdiff_t>(i));
  }
}

Ending TrajectoryQueue::step() noexcept {
  while (!entries_.empty()) {
    const Entry& first = entries_.front();
    if (!first.started) {
      context_.follower.stop();
      return std::nullopt;
    }
    const Trajectory* next =
        entries_.size() > 1 && entries_[1].started ? entries_[1].trajectory : nullptr;
    const Ending ending =
        run_.step(*first.trajectory, next, first.replaces, {.gentle = first.is_move});
    if (!ending) return std::nullopt;
    if (!ending->ok()) return ending;
    finish_first();
  }
  return Diagnostic{};
}

void TrajectoryQueue::finish_first() noexcept {
  Entry& first = entries_.front();
  const Diagnostic remark = first.is_move ? Diagnostic{} : run_.delay();
  reporter_.answer(first.on_end, Outcome::done, remark);
  if (!remark.ok()) reporter_.report({LoopEvent::Kind::trajectory_slowed, robot_, remark});
  run_.finish();
  retire(first);
  entries_.erase(entries_.begin());
}

TrajectoryProgress TrajectoryQueue::progress() const noexcept {
  if (entries_.empty() || entries_.front().is_move) return {};
  return run_.progress(entries_.front().id, *entries_.front().trajectory);
}

}  // namespace tactus::core
