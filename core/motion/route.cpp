#include "core/motion/route.hpp"

namespace tactus::core {

void Route::begin(const Trajectory& trajectory) noexcept {
  bridge_end_s_ = -unlimited;
  trajectory_ = &trajectory;
  cursor_.begin(trajectory, trajectory.stopping());
  successor_ = nullptr;
  braking_from_s_ = trajectory.passing() ? trajectory.braking_from_s() : unlimited;
}

void Route::begin(const Trajectory& trajectory, Bridge& bridge) noexcept {
  begin(trajectory);
  std::swap(bridge_, bridge);
  bridge_end_s_ = bridge_.end_s();
}

void Route::run_into(const Trajectory& successor, PathClock& clock, double period_s) noexcept {
  const double time_s = clock.place();
  if (successor_ != nullptr || is_on_bridge(time_s) || time_s >= end_s() ||
      time_s + period_s < braking_from_s_ || !successor.continues(*trajectory_)) {
    return;
  }
  const Timing& passing = *trajectory_->passing();
  const JointState now = cursor_.timing().at(time_s);
  const double passing_s = passing.time_at(now.position);
  const double rate = clock.rate() * now.velocity / passing.at(passing_s).velocity;
  const double handover = passing.nodes().back().rate / successor.stopping().nodes().front().rate;
  if (rate * std::max(handover, 1.0) > 1 + 1e-6) return;
  bridge_end_s_ = -unlimited;
  cursor_.begin(*trajectory_, passing);
  successor_ = &successor;
  handover_ = handover;
  clock.rebase(passing_s, std::abs(rate - clock.rate()) < 1e-6 ? clock.rate() : rate);
}

void Route::hand_over(PathClock& clock) noexcept {
  clock.rebase((clock.place() - end_s()) * handover_, std::min(clock.rate() * handover_, 1.0));
  begin(*successor_);
}

void Route::sample(double time_s, std::span<double> position) const noexcept {
  if (is_on_bridge(time_s)) {
    bridge_.sample(time_s, position);
  } else if (successor_ != nullptr && time_s > end_s()) {
    successor_->sample(successor_->stopping(), (time_s - end_s()) * handover_, position);
  } else {
    cursor_.sample(time_s, position);
  }
}

}  // namespace tactus::core
