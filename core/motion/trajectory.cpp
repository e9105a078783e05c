#include "core/motion/trajectory.hpp"

#include "core/motion/jerk_scaling.hpp"

namespace tactus::core {
namespace {

/// The lowest top rate with which the time that the limits cost is made up elsewhere, if any is.
double rate_to_keep_time(const TimeScaling& scaling, TimingRules rules) {
  constexpr double fastest = 1000;
  const double asked_s = scaling.spline().times_s().back() / rules.rate;
  const auto is_late = [&](double top_rate) {
    rules.top_rate = top_rate;
    return scaling.quickest(rules).duration_s() > asked_s;
  };
  double too_slow = rules.rate;
  double enough = fastest * rules.rate;
  if (is_late(enough)) return enough;
  for (int halving = 0; halving < 9; ++halving) {
    const double middle = std::sqrt(too_slow * enough);
    (is_late(middle) ? too_slow : enough) = middle;
  }
  return too_slow;
}

}  // namespace

Trajectory::Trajectory(const Plan& plan)
    : joints_(plan.joints),
      speed_ratio_(plan.rules.rate),
      asked_s_(plan.waypoints.back().time_s / speed_ratio_),
      added_waypoints_(plan.added_waypoints),
      spline_(plan.waypoints, plan.shape_limits),
      continues_(
          plan.predecessor != nullptr && plan.predecessor->passing_ &&
          plan.predecessor->joints_ == joints_ &&
          spline_.continue_from(plan.predecessor->spline_.knots(plan.predecessor->spline_.last()),
                                plan.shape_limits)),
      stopping_(choose_timings(plan)) {
  if (passing_) find_braking();
  const std::size_t joint_count = spline_.joint_count();
  for (std::size_t i = 0; i < plan.waypoints.size(); ++i) {
    const std::vector<double>& position = plan.waypoints[i].position_tolerance;
    const std::vector<double>& velocity = plan.waypoints[i].velocity_tolerance;
    if (position.empty() && velocity.empty()) continue;
    tolerances_.resize(plan.waypoints.size() * joint_count);
    for (std::size_t joint = 0; joint < joint_count; ++joint) {
      tolerances_[i * joint_count + joint] = {position.empty() ? 0 : position[joint],
                                              velocity.empty() ? 0 : velocity[joint]};
    }
  }
}

Timing Trajectory::choose_timings(const Plan& plan) {
  TimingRules rules = plan.rules;
  const TimeScaling scaling(spline_, rules);
  bottleneck_ = scaling.bottleneck();
  if (plan.retime && bottleneck_.kind != Bottleneck::Kind::none) {
    rules.top_rate = rate_to_keep_time(scaling, rules);
  }
  Timing stopping = legal_timing(scaling, rules);
  if (spline_.is_moving_at(spline_.last()) && !rules.from_rest) {
    rules.to_rest = false;
    passing_ = legal_timing(scaling, rules);
  }
  return stopping;
}

// Going back from the end, the stopping rate gains on the passing one until the braking begins.
void Trajectory::find_braking() {
  double share = 0;
  for (auto node = stopping_.nodes().rbegin() + 1; node != stopping_.nodes().rend(); ++node) {
    const double earlier =
        node->rate / passing_->at(passing_->time_at(node->spline_time_s)).velocity;
    if (earlier <= std::exchange(share, earlier)) return;
    braking_from_s_ = node->time_s;
    if (share >= 1 - 1e-9) return;
  }
}

bool Trajectory::continues(const Trajectory& other) const noexcept {
  // The predecessor that it was bent to may have been cancelled since.
  const auto meet = [](const JointState& end, const JointState& start) {
    return std::abs(end.position - start.position) < 1e-9 &&
           std::abs(end.velocity - start.velocity) < 1e-9;
  };
  return continues_ && other.passing_ && other.joints_ == joints_ &&
         std::ranges::equal(other.spline_.knots(other.spline_.last()), spline_.knots(0), meet);
}

std::size_t Trajectory::waypoint_before(double spline_time_s) const noexcept {
  if (spline_time_s >= spline_.times_s().back()) return spline_.last();
  return last_segment_ =
             interval_of(spline_.times_s(), std::identity(), spline_time_s, last_segment_);
}

void Trajectory::sample(const Timing& timing, double time_s,
                        std::span<double> position) const noexcept {
  const double spline_time_s = timing.at(time_s).position;
  const std::size_t segment = waypoint_before(spline_time_s);
  const double into_s = spline_time_s - spline_.times_s()[segment];
  for (std::size_t joint = 0; joint < position.size(); ++joint) {
    position[joint] = segment == spline_.last() ? spline_.knots(segment)[joint].position
                                                : spline_.piece(segment, joint).position(into_s);
  }
}

void Trajectory::sample(const Timing& timing, double time_s,
                        std::span<JointState> state) const noexcept {
  const JointState clock = timing.at(time_s);
  const std::size_t segment = std::min(waypoint_before(clock.position), spline_.last() - 1);
  const double into_s = clock.position - spline_.times_s()[segment];
  for (std::size_t joint = 0; joint < state.size(); ++joint) {
    const Polynomial piece = spline_.piece(segment, joint);
    const double slope = piece.velocity(into_s);
    state[joint] = {
        piece.position(into_s), slope * clock.velocity,
        piece.acceleration(into_s) * clock.velocity * clock.velocity + slope * clock.acceleration};
  }
}

}  // namespace tactus::core
