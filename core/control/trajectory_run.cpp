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

JointValues TrajectoryRun::start_tolerances() const noexcept {
  JointValues tolerances;
  for (std::size_t i = 0; const Joint& joint : context_.robot.joints)
    tolerances[i++] = context_.policy.start_tolerance.of(joint);
  return tolerances;
}

void TrajectoryRun::plan_join(const Trajectory& trajectory, bool replaces) noexcept {
  const Servos& servos = context_.servos;
  context_.planning_work += 2 * servos.size();
  const JointValues position = servos.reference_positions();
  join_ = {&trajectory, context_.now_ns, nearest_time_s(trajectory, servos)};
  join_.nearness = check_start(trajectory, join_.nearest_s, position);
  // The robot can have gone on since the client looked, but only so far.
  const JointValues tolerances = start_tolerances();
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const double offset = std::abs(trajectory.spline().knots(0)[i].position - position[i]);
    const double allowed =
        tolerances[i] + servos[i].limits().velocity * context_.policy.state_window_s / 2;
    if (trajectory.joints()[i] && offset > allowed)
      join_.nearness = {Reason::start_too_far, i, offset, allowed};
  }
  join_.bridged =
      join_.nearness.ok() &&
      bridge_.plan(servos, trajectory, {join_.nearest_s, context_.pace(), replaces, tolerances});
}

Diagnostic TrajectoryRun::check_start_in_motion(const Trajectory& trajectory,
                                                bool replaces) noexcept {
  plan_join(trajectory, replaces);
  if (join_.bridged || (replaces && join_.nearness.ok())) return {};

  const Servos& servos = context_.servos;
  JointValues position = servos.reference_positions();
  // It may yet begin where the robot comes to rest.
  for (std::size_t i = 0; i < servos.size(); ++i) {
    const JointState& now = servos[i].reference();
    position[i] += std::copysign(stopping_distance(now, servos[i].limits().acceleration,
                                                   servos[i].limits().jerk, servos.period_s()),
                                 now.velocity);
  }
  if (check_start(trajectory, 0, position).ok()) return {};
  return join_.nearness.ok() ? Diagnostic{Reason::cannot_join} : join_.nearness;
}

Ending TrajectoryRun::step(const Trajectory& trajectory, const Trajectory* next, bool replaces,
                           const Ramp& ramp) noexcept {
  account_.trajectory = &trajectory;
  if (phase_ != Phase::running) {
    const Ending started = start(trajectory, replaces);
    if (!started) account_.lost_at_start_s += context_.servos.period_s();
    if (!started || !started->ok()) return started;
    phase_ = Phase::running;
    arrival_.reset();
    account_.taken_s = account_.start_s + account_.lost_at_start_s;
    account_.waypoint = route_.place_at(account_.start_s).waypoint;
  }
  return run(trajectory, next, ramp);
}

// Like a motion of its own, which is done once the follower is on the route.
Ending TrajectoryRun::start(const Trajectory& trajectory, bool replaces) noexcept {
  const Servos& servos = context_.servos;
  if (phase_ == Phase::starting && !servos.at_rest()) {
    if (join(trajectory, replaces)) return Diagnostic{};
    phase_ = Phase::stopping;
  }
  if (phase_ != Phase::leading_in) {
    if (!servos.at_rest()) {
      context_.follower.stop();
      return std::nullopt;
    }
    // A replacement goes on from where the robot has stopped, unless that leaves out a detour.
    const double nearest_s =
        replaces && phase_ == Phase::stopping ? nearest_time_s(trajectory, servos) : 0;
    const bool goes_on =
        nearest_s > 0 && bridge_.has_passed(servos, trajectory, nearest_s, start_tolerances());
    lead_in(trajectory, goes_on ? nearest_s : 0);
    phase_ = Phase::leading_in;
  }
  if (!lead_in_.has_ended() || !std::ranges::all_of(servos, &Servo::stands)) {
    if (const Ending ending = lead_in_.step(); !ending || !ending->ok()) return ending;
  }
  route_.begin(trajectory);
  const bool from_rest = account_.start_s == 0 && trajectory.starts_at_rest();
  context_.follower.begin(route_,
                          {trajectory.joints(), account_.start_s, from_rest ? context_.pace() : 0});
  return Diagnostic{};
}

bool TrajectoryRun::join(const Trajectory& trajectory, bool replaces) noexcept {
  if (join_.trajectory != &trajectory || join_.at_ns != context_.now_ns)
    plan_join(trajectory, replaces);
  join_.trajectory = nullptr;
  if (!join_.bridged) return false;
  const PathClock::Start start{trajectory.joints(), bridge_.begin_s(), bridge_.first_rate()};
  route_.begin(trajectory, bridge_);
  context_.follower.begin(route_, start);
  account_.start_s = join_.nearest_s;
  return true;
}

void TrajectoryRun::lead_in(const Trajectory& trajectory, double time_s) noexcept {
  JointValues start{};
  JointValues speed{};
  trajectory.sample(trajectory.stopping(), time_s, std::span(start).first(context_.servos.size()));
  for (std::size_t i = 0; i < context_.servos.size(); ++i) {
    speed[i] = trajectory.joints()[i] ? context_.robot.joints[i].reduced_velocity : 0;
  }
  lead_in_.begin(start, speed, 1);
  account_.start_s = time_s;
}

Ending TrajectoryRun::run(const Trajectory& trajectory, const Trajectory* next,
                          const Ramp& ramp) noexcept {
  PathClock& clock = context_.follower.clock();
  const double period_s = context_.servos.period_s();
  const bool ended = clock.place() >= route_.end_s() - 1e-9;

  // A cycle may pass many. The last is the goal, unless the robot runs on through it.
  const std::size_t passed =
      ended ? trajectory.spline().last() : route_.place_at(clock.place()).waypoint;
  for (; account_.waypoint < passed; ++account_.waypoint) {
    if (account_.waypoint + 1 == trajectory.spline().last() && route_.successor() == nullptr) break;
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
  context_.servos.brake(~clock.joints());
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
  const double lost_to_limits_s =
      lost_s - account_.lost_at_start_s - account_.lost_to_override_s - account_.lost_waiting_s;
  const Reason reason =
      std::max({std::pair{lost_to_limits_s,
                          by_bottleneck[static_cast<std::size_t>(trajectory.bottleneck().kind)]},
                {account_.lost_at_start_s, Reason::slowed_by_lead_in},
                {account_.lost_to_override_s, Reason::slowed_by_override},
                {account_.lost_waiting_s, Reason::slowed_by_robot}})
          .second;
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
  const auto [spline_time_s, waypoint] = route_.place_at(context_.follower.clock().place());
  return {id, spline_time_s / trajectory.speed_ratio(), trajectory.asked_s(),
          static_cast<std::uint32_t>(waypoint - std::min(waypoint, trajectory.added_waypoints()))};
}

}  // namespace tactus::core
