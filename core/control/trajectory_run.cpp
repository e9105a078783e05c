#include "core/control/trajectory_run.hpp"

namespace tactus::core {

TrajectoryRun::TrajectoryRun(MotionContext& context, Approach& lead_in)
    : context_(context),
      lead_in_(lead_in),
      route_(context.servos.size()),
      bridge_(context.servos.size()),
      arrival_(context) {}

Diagnostic TrajectoryRun::check_start(const Trajectory& trajectory, double time_s,
                                      const JointValues& from) const noexcept {
  JointValues start;
  trajectory.sample(trajectory.stopping(), time_s, std::span(start).first(context_.servos.size()));
  for (std::size_t i = 0; i < context_.servos.size(); ++i) {
    const double offset = std::abs(start[i] - from[i]);
    const double own = trajectory.tolerance(0, i).position;
    const double allowed = std::min(own > 0 ? own : unlimited,
                                    context_.policy.start_tolerance.of(context_.robot.joints[i]));
    if (trajectory.joints()[i] && offset > allowed)
      return {Reason::start_too_far, i, offset, allowed};
  }
  return {};
}

Diagnostic TrajectoryRun::check_start_in_motion(const Trajectory& trajectory,
                                                bool replaces) noexcept {
  const Servos& servos = context_.servos;
  JointValues position = servos.reference_positions();
  const double nearest_s = nearest_time_s(trajectory, servos);
  const Diagnostic from_here = check_start(trajectory, nearest_s, position);
  if (from_here.ok() &&
      (replaces || bridge_.plan(servos, trajectory, nearest_s, context_.pace(), false)))
    return {};

  // It may yet begin where the robot comes to rest.
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const JointState& now = servos[i].reference();
    position[i] += std::copysign(stopping_distance(now, servos[i].limits().acceleration,
                                                   servos[i].limits().jerk, servos.period_s()),
                                 now.velocity);
  }
  if (check_start(trajectory, 0, position).ok()) return {};
  return from_here.ok() ? Diagnostic{Reason::cannot_join} : from_here;
}

Ending TrajectoryRun::step(const Trajectory& trajectory, const Trajectory* next, bool replaces,
                           const Ramp& ramp) noexcept {
  account_.trajectory = &trajectory;
  if (phase_ == Phase::starting) {
    arrival_.reset();
    phase_ =
        !context_.servos.at_rest() && join(trajectory, replaces) ? Phase::running : Phase::stopping;
  }
  if (phase_ == Phase::stopping) {
    if (!context_.servos.at_rest()) {
      context_.follower.stop();
      return std::nullopt;
    }
    lead_in(trajectory);
    phase_ = Phase::leading_in;
  }
  if (phase_ == Phase::leading_in) {
    const auto stands = [](const Servo& servo) {
      return servo.reference().velocity == 0 &&
             (!servo.limits().limits_jerk() || servo.reference().acceleration == 0);
    };
    if (!lead_in_.has_ended() || !std::ranges::all_of(context_.servos, stands)) {
      if (const Ending ending = lead_in_.step(); !ending || !ending->ok()) return ending;
    }
    route_.begin(trajectory);
    const double rate = trajectory.starts_at_rest() ? context_.pace() : 0;
    context_.follower.begin(route_, {trajectory.joints(), 0, rate});
    phase_ = Phase::running;
  }
  return run(trajectory, next, ramp);
}

bool TrajectoryRun::join(const Trajectory& trajectory, bool replaces) noexcept {
  const double nearest_s = nearest_time_s(trajectory, context_.servos);
  if (!check_start(trajectory, nearest_s, context_.servos.reference_positions()).ok() ||
      !bridge_.plan(context_.servos, trajectory, nearest_s, context_.pace(), replaces)) {
    return false;
  }
  const PathClock::Start start{trajectory.joints(), bridge_.begin_s(), bridge_.first_rate()};
  route_.begin(trajectory, bridge_);
  context_.follower.begin(route_, start);
  account_.taken_s = nearest_s;
  account_.waypoint = trajectory.waypoint_before(route_.spline_time_s(nearest_s));
  return true;
}

void TrajectoryRun::lead_in(const Trajectory& trajectory) noexcept {
  JointValues start{};
  JointValues speed{};
  for (std::size_t i = 0; i < context_.servos.size(); ++i) {
    start[i] = trajectory.spline().knots(0)[i].position;
    speed[i] = trajectory.joints()[i] ? context_.robot.joints[i].reduced_velocity : 0;
  }
  lead_in_.begin(start, speed, 1);
}

Ending TrajectoryRun::run(const Trajectory& trajectory, const Trajectory* next,
                          const Ramp& ramp) noexcept {
  PathClock& clock = context_.follower.clock();
  const double period_s = context_.servos.period_s();
  const bool ended = clock.place() >= route_.end_s() - 1e-9;
  const double spline_time_s =
      ended ? trajectory.spline().times_s().back() : route_.spline_time_s(clock.place());

  // A cycle may pass many. The last is the goal, unless the robot runs on through it.
  const std::size_t last = trajectory.spline().last() - (route_.successor() != nullptr ? 0 : 1);
  const std::size_t passed = std::min(trajectory.waypoint_before(spline_time_s), last);
  for (; account_.waypoint < passed; ++account_.waypoint) {
    if (const Diagnostic missed = check_waypoint(trajectory, account_.waypoint + 1); !missed.ok())
      return missed;
  }

  if (ended && route_.successor() != nullptr) return Diagnostic{};
  if (ended) {
    if (const Ending ending = check_arrival(trajectory)) return ending;
  } else {
    if (next != nullptr) route_.run_into(*next, clock, period_s);
    account_.taken_s += period_s;
    account_.lost_to_override_s += (1 - context_.speed_override) * period_s;
    account_.lost_waiting_s += (context_.speed_override - context_.pace()) * period_s;
  }
  context_.follower.advance(context_.pace() * route_.highest_rate(), ramp);
  context_.servos.brake(~trajectory.joints());
  return std::nullopt;
}

Diagnostic TrajectoryRun::check_waypoint(const Trajectory& trajectory,
                                         std::size_t waypoint) const noexcept {
  for (std::size_t i = 0; i < context_.servos.size(); ++i) {
    const JointState allowed = trajectory.tolerance(waypoint, i);
    const Servo& servo = context_.servos[i];
    if (const double error = std::abs(servo.following_error());
        allowed.position > 0 && error > allowed.position) {
      return {Reason::waypoint_position, i, error, allowed.position};
    }
    // The measured velocity is old, and the reference may have changed since.
    const double excused =
        servo.limits().acceleration * (servo.delay_s() + context_.feedback_age_s);
    if (const double error = std::abs(servo.measured().velocity - servo.reference().velocity);
        allowed.velocity > 0 && error > allowed.velocity + excused) {
      return {Reason::waypoint_velocity, i, error, allowed.velocity};
    }
  }
  return {};
}

// The last waypoint's position tolerance, where the client gave one, is the goal's.
Ending TrajectoryRun::check_arrival(const Trajectory& trajectory) noexcept {
  const std::size_t last = trajectory.spline().last();
  JointValues tolerances;
  for (std::size_t i = 0; i < context_.servos.size(); ++i)
    tolerances[i] = trajectory.tolerance(last, i).position;
  const Ending ending = arrival_.check(tolerances);
  return ending && ending->ok() ? check_waypoint(trajectory, last) : ending;
}

Diagnostic TrajectoryRun::delay() const noexcept {
  const Trajectory& trajectory = *account_.trajectory;
  const double lost_s = account_.taken_s - trajectory.asked_s();
  if (lost_s <= 0.005 + 2 * context_.servos.period_s()) return {};

  constexpr std::array by_bottleneck{Reason::slowed_at_ends, Reason::slowed_by_velocity,
                                     Reason::slowed_by_acceleration, Reason::slowed_by_jerk,
                                     Reason::slowed_by_shared_limit};
  Reason reason = by_bottleneck[static_cast<std::size_t>(trajectory.bottleneck().kind)];
  const double most_s = std::max(account_.lost_to_override_s, account_.lost_waiting_s);
  if (most_s > lost_s - account_.lost_to_override_s - account_.lost_waiting_s) {
    reason =
        most_s == account_.lost_waiting_s ? Reason::slowed_by_robot : Reason::slowed_by_override;
  }
  return {reason, trajectory.bottleneck().joint, account_.taken_s, trajectory.asked_s()};
}

void TrajectoryRun::finish() noexcept {
  if (route_.successor() == nullptr) {
    context_.follower.leave();
    forget();
    return;
  }
  route_.hand_over(context_.follower.clock());
  account_ = {.taken_s = context_.follower.clock().place()};
  arrival_.reset();
}

void TrajectoryRun::forget() noexcept {
  phase_ = Phase::starting;
  account_ = {};
}

TrajectoryProgress TrajectoryRun::progress(TrajectoryId id,
                                           const Trajectory& trajectory) const noexcept {
  if (phase_ != Phase::running) return {id, 0, trajectory.asked_s(), 0};
  const double spline_time_s = route_.spline_time_s(context_.follower.clock().place());
  const std::size_t waypoint = trajectory.waypoint_before(spline_time_s);
  return {id, spline_time_s / trajectory.speed_ratio(), trajectory.asked_s(),
          static_cast<std::uint32_t>(waypoint - std::min(waypoint, trajectory.added_waypoints()))};
}

}  // namespace tactus::core
