#include "stop_witness.hpp"

#include <algorithm>

namespace tactus::miro {
namespace {

constexpr auto shortest_round_trip = 3 * tick;
constexpr std::size_t most_unconfirmed = 100;  // two seconds, by when nobody waits for it
constexpr double standing_pace = creep_m_s / top_wheel_speed_m_s;
constexpr double clearly_slower = 0.75;
constexpr double neck_noise_rad_s = 0.1;  // its speed is the difference of two coarse angles

double wheel_pace(const BaseVelocity& base) {
  return base.faster_wheel_m_s() / top_wheel_speed_m_s;
}

}  // namespace

void StopWitness::note_sent(std::int64_t issued_ns, const Command& command, Clock::time_point now) {
  // Wheels that are already being slowed must fall below that, to show that this one has come too.
  const double pace_before =
      commanded_wheel_pace_ > 0 ? std::min(seen_pace_, commanded_wheel_pace_) : seen_pace_;
  if (unconfirmed_.size() == most_unconfirmed) unconfirmed_.pop_front();
  unconfirmed_.push_back({issued_ns, now, pace_before});
  commanded_wheel_pace_ = wheel_pace(command.base);
}

void StopWitness::observe(const Sensors& sensors, const NeckAngles& neck_rad_s) {
  seen_pace_ = wheel_pace(sensors.base);
  for (std::size_t i = 0; i < neck_joints.size(); ++i) {
    const double speed_rad_s = std::abs(neck_rad_s[i]) - neck_noise_rad_s;
    seen_pace_ = std::max(seen_pace_, speed_rad_s / neck_joints[i].speed_rad_s);
  }
  for (const Sent& sent : unconfirmed_) {
    if (sensors.arrival > sent.time + shortest_round_trip &&
        seen_pace_ <= std::max(standing_pace, clearly_slower * sent.pace_before)) {
      acknowledged_ns_ = std::max(acknowledged_ns_, sent.issued_ns);
    }
  }
  std::erase_if(unconfirmed_, [&](const Sent& sent) { return sent.issued_ns <= acknowledged_ns_; });
}

}  // namespace tactus::miro
