#include "observer.hpp"

#include <cmath>

namespace tactus::remote {
namespace {

// How fast a lasting delay comes to count as the least. It covers any drift between the clocks.
constexpr double offset_leak = 0.02;
constexpr std::chrono::milliseconds settling_time{300};

}  // namespace

bool Observer::take(State state) {
  if (state.seqno <= state_.seqno && state.seqno != 0) return false;
  const Seconds age = age_of(state);
  if (age > oldest_) return false;
  if (!state.is_offline()) complete(state);
  state_ = std::move(state);
  age_ = age;
  return true;
}

Seconds Observer::age_of(const State& state) {
  if (state.taken_s == 0) return {};  // a driver that gives no time
  const Seconds waited = state.arrived - std::exchange(last_arrival_, state.arrived);
  const double offset_s = Seconds(state.arrived.time_since_epoch()).count() - state.taken_s;
  least_offset_s_ = std::min(least_offset_s_ + offset_leak * waited.count(), offset_s);
  return Seconds(offset_s - least_offset_s_);
}

void Observer::complete(State& state) {
  const std::size_t count = joints_.size();
  if (state.position.size() != count) {
    throw std::runtime_error("the remote robot's state has " +
                             std::to_string(state.position.size()) + " joints, not " +
                             std::to_string(count));
  }
  if (state.velocity.size() != count) {  // the standard lets a driver leave them out
    const double step_s = state.taken_s != 0 ? state.taken_s - state_.taken_s
                                             : Seconds(state.arrived - state_.arrived).count();
    state.velocity.assign(count, 0);
    for (std::size_t i = 0; !state_.is_offline() && step_s > 0 && i < count; ++i) {
      state.velocity[i] = (state.position[i] - state_.position[i]) / step_s;
    }
  }
  state.effort.resize(count);

  // By position, since a real robot's velocity is never quite zero.
  if (still_at_.empty()) still_at_ = state.position;
  for (std::size_t i = 0; i < count; ++i) {
    if (std::abs(state.position[i] - still_at_[i]) <= joints_[i].tolerance) continue;
    still_at_ = state.position;
    still_from_ = state.arrived + settling_time;
  }
  state.moves = state.arrived < still_from_;
}

Measurement Observer::measurement() const {
  Measurement measurement;
  if (state_.is_offline()) return measurement;
  std::ranges::copy(state_.position, measurement.position.begin());
  std::ranges::copy(state_.velocity, measurement.velocity.begin());
  std::ranges::copy(state_.effort, measurement.effort.begin());
  measurement.measured_ns =
      std::chrono::round<std::chrono::nanoseconds>(state_.arrived.time_since_epoch()).count() -
      std::chrono::round<std::chrono::nanoseconds>(age_).count();
  if (joints_.front().base_axis == BaseAxis::none) return measurement;

  std::array<double, base_axis_names.size()> along{};
  for (std::size_t i = 0; i < joints_.size(); ++i) {
    along.at(static_cast<std::size_t>(joints_[i].base_axis)) = state_.velocity[i];
  }
  measurement.base_pose = state_.first_tcp;
  measurement.base_twist = {.angular = {along[4], along[5], along[6]},
                            .linear = {along[1], along[2], along[3]}};
  return measurement;
}

}  // namespace tactus::remote
