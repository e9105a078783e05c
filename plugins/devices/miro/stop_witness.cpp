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

bool has_slowed(double pace, double before) {
  return pace <= std::max(standing_pace, clearly_slower * before);
}

}  // namespace

void StopWitness::note_sent(std::int64_t issued_ns, const Command& command, Clock::time_point now) {
  // Wheels that are already being slowed must fall below that, to show that this one has come too.
  Pace before = seen_;
  if (commanded_wheel_pace_ > 0) before.wheels = std::min(before.wheels, commanded_wheel_pace_);
  if (unconfirmed_.size() == most_unconfirmed) unconfirmed_.pop_front();
  unconfirmed_.push_back({issued_ns, now, before});
  if (const double pace = wheel_pace(command.base); pace > 0) {
    commanded_wheel_pace_ = pace;
    wheels_commanded_ns_ = issued_ns;
  }
}

void StopWitness::observe(const Sensors& sensors, const NeckAngles& neck_rad_s,
                          bool move_under_way) {
  seen_ = {.wheels = wheel_pace(sensors.base)};
  for (std::size_t i = 0; i < neck_joints.size(); ++i) {
    const double speed_rad_s = std::abs(neck_rad_s[i]) - neck_noise_rad_s;
    seen_.neck = std::max(seen_.neck, speed_rad_s / neck_joints[i].speed_rad_s);
  }
  if (move_under_way) return;  // the robot's own planner slows and pauses as it likes
  for (const Sent& sent : unconfirmed_) {
    if (sensors.arrival > sent.time + shortest_round_trip &&
        has_slowed(seen_.wheels, sent.before.wheels) && has_slowed(seen_.neck, sent.before.neck)) {
      acknowledged_ns_ = std::max(acknowledged_ns_, sent.issued_ns);
    }
  }
  if (acknowledged_ns_ > wheels_commanded_ns_) commanded_wheel_pace_ = 0;
  std::erase_if(unconfirmed_, [&](const Sent& sent) { return sent.issued_ns <= acknowledged_ns_; });
}

}  // namespace tactus::miro
