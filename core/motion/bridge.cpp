#include "core/motion/bridge.hpp"

namespace tactus::core {
namespace {

bool is_legal(const Polynomial& piece, double duration_s, const Limits& limits,
              double heading) noexcept {
  constexpr int samples = 8;
  constexpr double slack = 1 + 1e-6;
  for (int i = 0; i <= samples; ++i) {
    const double t = duration_s * i / samples;
    const double position = piece.position(t);
    if (std::abs(piece.acceleration(t)) > limits.acceleration * slack ||
        std::abs(piece.velocity(t)) > limits.velocity * slack ||
        std::abs(piece.jerk(t)) > limits.jerk * planned_jerk_share ||
        piece.velocity(t) * heading < -1e-6 ||
        position != keep_in_range(position, {piece.c0}, limits)) {
      return false;
    }
  }
  return true;
}

/// Goes on from that waypoint to the time. False if there are too many to look at in a cycle.
bool tighten_to_waypoints(const Trajectory& trajectory, double time_s, std::size_t& waypoint,
                          JointValues& tolerances) noexcept {
  constexpr std::size_t most_waypoints = 1000;
  if (!trajectory.has_tolerances()) return true;
  const std::size_t last = trajectory.waypoint_before(trajectory.stopping().at(time_s).position);
  if (last > waypoint + most_waypoints) return false;
  for (; waypoint < last; ++waypoint) {
    for (std::size_t i = 0; i < trajectory.spline().joint_count(); ++i) {
      const double own = trajectory.tolerance(waypoint + 1, i).position;
      if (own > 0) tolerances[i] = std::min(tolerances[i], own);
    }
  }
  return true;
}

}  // namespace

double nearest_time_s(const Trajectory& trajectory, const Servos& servos) noexcept {
  const auto squared_distance = [&](double time_s) {
    JointValues position;
    trajectory.sample(trajectory.stopping(), time_s, std::span(position).first(servos.size()));
    double sum = 0;
    for (std::size_t i = 0; i < servos.size(); ++i) {
      const double offset = position[i] - servos[i].reference().position;
      if (trajectory.joints()[i]) sum += offset * offset;
    }
    return sum;
  };
  // Forwards while that brings it nearer, then in ever smaller steps either way.
  const double latest_s = trajectory.stopping().duration_s();
  double best_s = 0;
  double best = squared_distance(0);
  const auto try_time = [&](double time_s) {
    const double distance =
        time_s >= 0 && time_s <= latest_s ? squared_distance(time_s) : unlimited;
    if (distance >= best) return false;
    best = distance;
    best_s = time_s;
    return true;
  };
  double step_s = 0.01;
  while (step_s < 60 && try_time(std::min(best_s + step_s, latest_s))) step_s *= 1.2;
  for (int halving = 0; halving < 12; ++halving) {
    step_s /= 2;
    if (!try_time(best_s + step_s)) try_time(best_s - step_s);
  }
  return best_s;
}

bool Bridge::plan(const Servos& servos, const Trajectory& trajectory, Request request) noexcept {
  const std::size_t count = servos.size();
  const JointSet& joints = trajectory.joints();
  first_rate_ = std::max(request.rate, 0.01);
  double stop_s = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (!joints[i]) continue;
    const JointState& now = servos[i].reference();
    const Limits& limits = servos[i].limits();
    first_rate_ = std::max(
        {first_rate_, std::abs(now.velocity) / limits.velocity,
         limits.limits_jerk() ? std::sqrt(std::abs(now.acceleration) / limits.acceleration) : 0});
    stop_s = std::max(stop_s, stopping_time_s(now, limits));
  }
  first_rate_ = std::min(first_rate_, 1.0);
  const double longest_s = std::max(8 * stop_s / first_rate_, 0.2);
  const double last_s = trajectory.stopping().duration_s();

  States from;
  States to;
  JointSet returning;
  trajectory.sample(trajectory.stopping(), last_s, std::span(to).first(count));
  for (std::size_t i = 0; i < count; ++i) {
    const JointState& now = servos[i].reference();
    const Limits& limits = servos[i].limits();
    // A set-point's velocity is a cycle's mean, and so half a cycle old.
    const double velocity = (now.velocity + now.acceleration * servos.period_s() / 2) / first_rate_;
    from[i] = {now.position, std::clamp(velocity, -limits.velocity, limits.velocity),
               now.acceleration / (first_rate_ * first_rate_)};
    const double ahead = std::copysign(1.0, velocity) * (to[i].position - now.position);
    returning[i] =
        request.may_return && ahead < 1.1 * stopping_distance(from[i], limits.acceleration,
                                                              limits.jerk, servos.period_s());
  }

  double skipped_s = 0.01;
  std::size_t waypoint =
      trajectory.waypoint_before(trajectory.stopping().at(request.from_s).position);
  for (int attempt = 0; attempt < 40 && (attempt == 0 || end_s_ < last_s);
       ++attempt, skipped_s *= 1.25) {
    end_s_ = std::min(request.from_s + skipped_s, last_s);
    if (!tighten_to_waypoints(trajectory, end_s_, waypoint, request.tolerances)) return false;
    trajectory.sample(trajectory.stopping(), end_s_, std::span(to).first(count));
    double squared_distance = 0;
    double closing = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const double distance = joints[i] ? to[i].position - from[i].position : 0;
      squared_distance += distance * distance;
      closing += distance * (from[i].velocity + to[i].velocity) / 2;
    }
    // In the time that a steady change of speed takes, or else in the trajectory's own.
    for (const double duration_s : {squared_distance / closing, skipped_s}) {
      duration_s_ = duration_s;
      if (duration_s > 0 && duration_s <= longest_s &&
          try_span(servos, joints, from, to, returning) && passes_near(trajectory, request))
        return true;
    }
  }
  return false;
}

bool Bridge::has_passed(const Servos& servos, const Trajectory& trajectory, double time_s,
                        JointValues tolerances) noexcept {
  end_s_ = time_s;
  duration_s_ = 1;
  for (std::size_t i = 0; i < pieces_.size(); ++i) {
    const double start = trajectory.spline().knots(0)[i].position;
    pieces_[i] = {start, servos[i].reference().position - start};
  }
  std::size_t waypoint = 0;
  return tighten_to_waypoints(trajectory, time_s, waypoint, tolerances) &&
         passes_near(trajectory, {.tolerances = tolerances});
}

bool Bridge::try_span(const Servos& servos, const JointSet& joints, const States& from,
                      const States& to, const JointSet& returning) noexcept {
  for (std::size_t i = 0; i < pieces_.size(); ++i) {
    if (!joints[i]) continue;
    const Limits& limits = servos[i].limits();
    pieces_[i] = Polynomial::between(from[i], to[i], duration_s_, limits.limits_jerk());
    const bool turns = returning[i] || from[i].velocity * to[i].velocity < 0;
    const double heading = from[i].velocity + to[i].velocity;
    if (!is_legal(pieces_[i], duration_s_, limits,
                  turns || heading == 0 ? 0 : std::copysign(1.0, heading))) {
      return false;
    }
  }
  return true;
}

// Both are sampled, and distances are counted in tolerances.
bool Bridge::passes_near(const Trajectory& trajectory, const Request& request) const noexcept {
  constexpr std::size_t chords = 8;
  constexpr int samples = 16;
  const std::size_t count = pieces_.size();
  const auto in_tolerances = [&](JointValues& position) {
    for (std::size_t i = 0; i < count; ++i)
      position[i] = trajectory.joints()[i] ? position[i] / request.tolerances[i] : 0;
  };
  std::array<JointValues, chords + 1> corners;
  for (std::size_t k = 0; k <= chords; ++k) {
    sample(begin_s() + duration_s_ * static_cast<double>(k) / chords, corners[k]);
    in_tolerances(corners[k]);
  }
  for (int step = 1; step < samples; ++step) {
    JointValues point;
    trajectory.sample(trajectory.stopping(),
                      std::lerp(request.from_s, end_s_, 1.0 * step / samples),
                      std::span(point).first(count));
    in_tolerances(point);
    bool near = false;
    for (std::size_t k = 0; k < chords && !near; ++k) {
      double along = 0;
      double chord = 1e-300;
      double offset = 0;
      for (std::size_t i = 0; i < count; ++i) {
        along += (point[i] - corners[k][i]) * (corners[k + 1][i] - corners[k][i]);
        chord += (corners[k + 1][i] - corners[k][i]) * (corners[k + 1][i] - corners[k][i]);
        offset += (point[i] - corners[k][i]) * (point[i] - corners[k][i]);
      }
      const double share = std::clamp(along / chord, 0.0, 1.0);
      near = offset - share * (2 * along - share * chord) <= 1;
    }
    if (!near) return false;
  }
  return true;
}

void Bridge::sample(double time_s, std::span<double> position) const noexcept {
  for (std::size_t i = 0; i < pieces_.size(); ++i)
    position[i] = pieces_[i].position(time_s - begin_s());
}

}  // namespace tactus::core
