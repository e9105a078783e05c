#include "odometer.hpp"

#include <algorithm>

namespace tactus::miro {
namespace {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;

// A longer step of the robot's clock is a fault of that clock, unless the link was silent for it.
constexpr Seconds longest_step = 500ms;
constexpr Seconds link_jitter = 100ms;

Seconds time_between(const Sensors& earlier, const Sensors& later) {
  // A clock that has stepped back reads as a long gap.
  const std::chrono::microseconds by_robot((later.clock_us - earlier.clock_us) % clock_wrap_us);
  if (by_robot == 0us) return later.arrival - earlier.arrival;
  return by_robot;
}

}  // namespace

void Odometer::observe(const Sensors& sensors) {
  const Seconds elapsed = last_ ? time_between(*last_, sensors) : 0s;
  const Seconds silence = last_ ? sensors.arrival - last_->arrival : 0s;
  const Seconds longest_gap =
      std::max(longest_step, std::min<Seconds>(silence, link_timeout_) + link_jitter);
  neck_rad_s_ = {};
  if (elapsed > 0s && elapsed <= longest_gap) {
    const double elapsed_s = elapsed.count();
    const support::PlanarTravel step{
        .forward_m = (last_->base.forward_m_s + sensors.base.forward_m_s) / 2 * elapsed_s,
        .turn_rad = (last_->base.turn_rad_s + sensors.base.turn_rad_s) / 2 * elapsed_s};
    pose_ = support::advance(pose_, step);
    travel_ += step;
    for (std::size_t i = 0; i < neck_joints.size(); ++i) {
      neck_rad_s_[i] = (sensors.neck_rad[i] - last_->neck_rad[i]) / elapsed_s;
    }
  }
  last_ = sensors;
}

}  // namespace tactus::miro
