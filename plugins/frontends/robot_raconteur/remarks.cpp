#include "remarks.hpp"

#include <utility>

namespace tactus::raconteur {

void Remarks::note_stop(const Result& result, std::int64_t time_ns) {
  if (!result.ok()) return;
  const std::lock_guard lock(mutex_);
  if (result.reason.empty()) {
    unconfirmed_stop_.reset();
  } else {
    unconfirmed_stop_ = Problem{LogLevel::warning, "stop_unconfirmed", result.reason, time_ns};
  }
}

void Remarks::note_trajectory(const Result& result) {
  const std::lock_guard lock(mutex_);
  last_trajectory_ = result;
}

void Remarks::watch(const RobotState& state) {
  const bool is_offline = (state.robot_state_flags & flag::communication_failure) != 0;
  if (!std::exchange(was_offline_, is_offline) || is_offline) return;
  const std::lock_guard lock(mutex_);
  unconfirmed_stop_.reset();
}

std::optional<Problem> Remarks::unconfirmed_stop() const {
  const std::lock_guard lock(mutex_);
  return unconfirmed_stop_;
}

Result Remarks::last_trajectory() const {
  const std::lock_guard lock(mutex_);
  return last_trajectory_;
}

}  // namespace tactus::raconteur
