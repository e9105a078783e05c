#include "core/control/arrival.hpp"

#include "core/control/tracking.hpp"

namespace tactus::core {
namespace {

// A joint is at rest if it would take this long to cross its tolerance or, where its velocity is
// too noisy to tell, if it has stayed within half of its tolerance for this long.
constexpr double rest_s = 0.4;
// A joint that still moves gets longer than one that is stuck: one that lags swings for seconds.
constexpr double most_patiences = 6;
// A set-point that is unconfirmed for longer is not on its way: some other module may be mute.
constexpr double longest_gap_s = 1;

}  // namespace

bool Arrival::is_seen_at_rest(const Servo& servo, const Watch& watch) const noexcept {
  // Only a measurement that could show the last set-point counts. A gap can hold one up.
  const bool seen = watch.near_s > servo.delay_s() + context_.feedback_age_s &&
                    watch.near_s > std::min(context_.unconfirmed_s, longest_gap_s);
  // Some robots report the velocity that they were told, and coast on. So the position must
  // agree, or else have stayed near for long enough to be merely noisy.
  const double still_s = watch.still_s - context_.feedback_age_s;
  const bool agrees = still_s > std::min(rest_s / 2, 2 * servo.delay_s()) ||
                      watch.near_s > rest_s + servo.delay_s() + context_.feedback_age_s;
  const bool resting =
      (std::abs(servo.measured().velocity) * rest_s <= servo.tolerance() && agrees) ||
      still_s > rest_s;
  return seen && resting;
}

Ending Arrival::check(const JointValues& tolerances) noexcept {
  const PathClock& clock = context_.follower.clock();
  const double period_s = context_.servos.period_s();
  const bool first = std::exchange(waited_s_, waited_s_ + period_s) == 0;
  bool arrived = true;
  Ending failure;
  for (std::size_t i = 0; i < watches_.size(); ++i) {
    if (!clock.joints()[i]) continue;
    Servo& servo = context_.servos[i];
    Watch& watch = watches_[i];
    const JointState measured = servo.measured();
    const double tolerance = tolerances[i] > 0 ? tolerances[i] : servo.tolerance();
    const double offset = std::abs(measured.position - clock.state(i).position);
    if (first) watch.near_s = 0;
    if (first || std::abs(measured.position - watch.still_at) > servo.tolerance() / 2) {
      watch.still_at = measured.position;
      watch.still_s = 0;
    }
    watch.still_s += period_s;
    const bool near = offset <= tolerance && servo.at_rest();
    watch.near_s = near ? watch.near_s + period_s : 0;

    if (is_seen_at_rest(servo, watch)) continue;
    arrived = false;

    const double patience = patience_s(servo, period_s);
    if (waited_s_ < most_patiences * patience && (offset <= tolerance || watch.still_s < patience))
      continue;
    if (!failure)
      failure = {offset > tolerance ? Reason::not_arrived : Reason::not_at_rest, i, offset,
                 tolerance};
    if (servo.takes_position()) servo.restart();  // or it would leap when it is freed
  }
  return arrived ? Diagnostic{} : failure;
}

}  // namespace tactus::core
