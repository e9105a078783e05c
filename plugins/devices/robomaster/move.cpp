#include "move.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "protocol.hpp"

namespace tactus::robomaster {

Move::Move(Plan plan, const JointLimits& limits, const Telemetry& telemetry, Clock::duration delay,
           Clock::time_point now)
    : plan_(std::move(plan)),
      limits_(limits),
      telemetry_(telemetry),
      delay_(delay),
      started_at_(now),
      moved_at_(now + delay) {
  for (const auto& [axis, goal] : plan_.goal) {
    const double position = telemetry.position()[axis];
    parts_.push_back({axis, goal - position, position});
  }
  for (const Sweep& sweep : plan_.sweeps) {
    if (plan_.timed || sweep.speed == 0) continue;
    const double step = std::min(limits.noise(sweep.axis), sweep.travel.upper - sweep.travel.lower);
    crawl_s_ = std::max(crawl_s_, 1.5 * step / sweep.speed);
  }
}

Move::State Move::update(Clock::time_point now) {
  constexpr double rest_s = 0.3;
  constexpr double blocked_s = 1;
  const double still_s = observe_stillness_s() - crawl_s_;
  const double elapsed_s = to_seconds(now - started_at_);
  if (plan_.timed && !stopped_) {
    if (elapsed_s < plan_.seconds) return State::under_way;
    stopped_ = true;
    moved_at_ = now + delay_;
    return State::time_is_up;
  }
  if (still_s > rest_s && astray() == nullptr) return State::finished;
  const double deadline_s = (plan_.timed ? 1 : 2) * (plan_.seconds + crawl_s_) + 5;
  return still_s > blocked_s || elapsed_s > deadline_s ? State::failed : State::under_way;
}

double Move::observe_stillness_s() {
  Clock::time_point seen_at = Clock::time_point::max();
  for (Part& part : parts_) {
    const double position = telemetry_.position()[part.axis];
    const double step = position - std::exchange(part.last_position, position);
    part.travel += is_servo(part.axis) ? support::wrap_angle(step) : step;
    seen_at = std::min(seen_at, telemetry_.heard_at(part.axis));
    if (std::abs(part.travel - part.still_at) <= limits_.noise(part.axis)) continue;
    part.still_at = part.travel;
    moved_at_ = std::max(moved_at_, telemetry_.heard_at(part.axis));
  }
  return to_seconds(seen_at - moved_at_);
}

const Move::Part* Move::astray() const {
  const auto found = std::ranges::find_if(parts_, [this](const Part& part) {
    const double tolerance = limits_.tolerance(part.axis);
    // Nothing corrects a timed move, so it need only have run.
    return plan_.timed ? std::abs(part.goal) > tolerance && part.travel / part.goal < 0.5
                       : std::abs(part.travel - part.goal) > tolerance;
  });
  return found == parts_.end() ? nullptr : &*found;
}

Value Move::result() const {
  if (!plan_.timed) return {};
  Value travel = Value::record();
  for (const Part& part : parts_) travel.set(limits_.name(part.axis), part.travel);
  return travel;
}

std::string Move::complaint(Clock::time_point now) const {
  const std::string ending =
      " after " + format_number(to_seconds(now - started_at_), 1) + " s, and was stopped";
  const Part* part = astray();
  if (part == nullptr) return "the robot had not come to rest" + ending;
  return "the robot had not arrived" + ending + ": " + limits_.name(part->axis) + " is " +
         format_number(std::abs(part->travel - part->goal), 3) + " " + limits_.unit(part->axis) +
         " from its goal";
}

}  // namespace tactus::robomaster
