#include "core/motion/path_follower.hpp"

namespace tactus::core {

void PathFollower::begin(const Path& path, const PathClock::Start& start) noexcept {
  path_ = &path;
  stopping_ = false;
  clock_.start(start);
}

void PathFollower::advance(double wanted_rate, const Ramp& ramp) noexcept {
  stopping_ = false;
  clock_.advance(*path_, wanted_rate, ramp);
  for (std::size_t i = 0; Servo& servo : servos_) {
    if (clock_.joints()[i]) servo.follow_position(clock_.state(i));
    ++i;
  }
}

void PathFollower::stop() noexcept {
  if (path_ != nullptr && !can_stop_on_path()) leave();
  if (path_ == nullptr) {
    if (braking_ == Braking::together) return servos_.brake(servos_.all());
    for (Servo& servo : servos_) servo.brake();
    return;
  }
  const double rate_before = clock_.rate();
  clock_.advance(*path_, 0, {});
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    if (!clock_.joints()[i]) continue;
    servos_[i].follow_position_fading(clock_.state(i), std::min(clock_.rate() / rate_before, 1.0));
  }
  servos_.brake(~clock_.joints());
}

bool PathFollower::is_on_path() const noexcept {
  constexpr double astray = 1e-3;
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    const double offset = servos_[i].reference().position - clock_.state(i).position;
    if (clock_.joints()[i] && std::abs(offset) > astray) return false;
  }
  return true;
}

bool PathFollower::can_stop_on_path() noexcept {
  if (clock_.rate() == 0 || servos_.at_rest() || !is_on_path()) return false;
  double quickest_s = 0;
  for (const Servo& servo : servos_) {
    quickest_s = std::max(quickest_s, stopping_time_s(servo.setpoint(), servo.limits()));
  }
  if (!std::exchange(stopping_, true)) {
    stop_time_left_s_ = 2 * quickest_s;
    if (quickest_s == 0 || !clock_.can_stop_within(*path_, stop_time_left_s_)) return false;
  }
  // That was an estimate. This keeps the promise even if it was wrong.
  stop_time_left_s_ -= servos_.period_s();
  return quickest_s <= stop_time_left_s_ + servos_.period_s();
}

}  // namespace tactus::core
