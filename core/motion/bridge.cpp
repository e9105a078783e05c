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
  const double latest_s = std::min(trajectory.stopping().duration_s(), 1.0);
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
  double step_s = latest_s / 32;
  while (try_time(best_s + step_s)) {
  }
  for (int halving = 0; halving < 8; ++halving) {
    step_s /= 2;
    if (!try_time(best_s + step_s)) try_time(best_s - step_s);
  }
  return best_s;
}

bool Bridge::plan(const Servos& servos, const Trajectory& trajectory, double from_s, double rate,
                  bool may_return) noexcept {
  const std::size_t count = servos.size();
  const JointSet& joints = trajectory.joints();
  first_rate_ = std::max(rate, 0.01);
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
  // The longer it is, the more of the trajectory it cuts off.
  const double longest_s = std::max(8 * stop_s / first_rate_, 0.2);
  const double last_s =
      std::min(from_s + std::max(longest_s, 1.5), trajectory.stopping().duration_s());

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
    returning[i] = may_return && ahead < 1.5 * stopping_distance(from[i], limits.acceleration,
                                                                 limits.jerk, servos.period_s());
  }

  double skipped_s = 0.01;
  for (int attempt = 0; attempt < 28 && (attempt == 0 || end_s_ < last_s);
       ++attempt, skipped_s *= 1.25) {
    end_s_ = std::min(from_s + skipped_s, last_s);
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
          try_span(servos, joints, from, to, returning))
        return true;
    }
  }
  return false;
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

void Bridge::sample(double time_s, std::span<double> position) const noexcept {
  for (std::size_t i = 0; i < pieces_.size(); ++i)
    position[i] = pieces_[i].position(time_s - begin_s());
}

}  // namespace tactus::core
